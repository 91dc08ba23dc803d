/**
 * What a request was when it reached Tomcat or Jetty, before they believed a proxy's word
 * about it.
 */
@NullMarked
package io.apachemod.servlet.internal.container.arrival;

import org.jspecify.annotations.NullMarked;
