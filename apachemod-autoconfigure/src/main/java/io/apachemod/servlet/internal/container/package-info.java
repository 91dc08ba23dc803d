/** What the adapter needs of Tomcat and Jetty beyond the Servlet API. Not API. */
@NullMarked
package io.apachemod.servlet.internal.container;

import org.jspecify.annotations.NullMarked;
