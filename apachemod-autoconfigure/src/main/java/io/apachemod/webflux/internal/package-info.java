/**
 * The adapter for WebFlux: the two stages, and the request and response that the
 * application gets. Not API.
 */
@NullMarked
package io.apachemod.webflux.internal;

import org.jspecify.annotations.NullMarked;
