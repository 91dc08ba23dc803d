/**
 * What the adapter asks of a web server beyond the request and response of Spring.
 */
@NullMarked
package io.apachemod.webflux.internal.server;

import org.jspecify.annotations.NullMarked;
