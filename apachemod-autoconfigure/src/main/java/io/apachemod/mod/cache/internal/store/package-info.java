/**
 * What all stores share, and what shields requests from their troubles. A built-in store
 * is a {@link io.apachemod.mod.cache.CacheStore} in a package below this one, with its
 * settings, and {@code registry} opens it by its name.
 */
@NullMarked
package io.apachemod.mod.cache.internal.store;

import org.jspecify.annotations.NullMarked;
