/**
 * Finds out what WebFlux chose a response by, such as an API version or a locale, for the
 * cache.
 */
@NullMarked
package io.apachemod.webflux.internal.dispatch;

import org.jspecify.annotations.NullMarked;
