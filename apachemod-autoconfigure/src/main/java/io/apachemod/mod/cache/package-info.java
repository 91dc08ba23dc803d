/**
 * A shared HTTP cache (RFC 9111) between the application's web filters and its handlers.
 */
@NullMarked
package io.apachemod.mod.cache;

import org.jspecify.annotations.NullMarked;
