/** The connections of Tomcat and Jetty after they have switched protocols. */
@NullMarked
package io.apachemod.servlet.internal.container.upgrade;

import org.jspecify.annotations.NullMarked;
