/**
 * Joins the engine to WebFlux and Reactor Netty. Not API.
 */
@NullMarked
package io.apachemod.webflux.internal;

import org.jspecify.annotations.NullMarked;
