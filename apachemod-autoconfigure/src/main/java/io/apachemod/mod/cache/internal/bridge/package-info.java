/**
 * Opens the public {@link io.apachemod.mod.cache.CacheEntry} and
 * {@link io.apachemod.mod.cache.Purge} to the cache's other packages. Java has no
 * visibility between a package and everyone, so each of the two hands its private parts
 * to a class here as it is initialised.
 */
@NullMarked
package io.apachemod.mod.cache.internal.bridge;

import org.jspecify.annotations.NullMarked;
