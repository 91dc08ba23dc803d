/** Gives Tomcat and Jetty the limits of the configuration. */
@NullMarked
package io.apachemod.servlet.internal.container.limits;

import org.jspecify.annotations.NullMarked;
