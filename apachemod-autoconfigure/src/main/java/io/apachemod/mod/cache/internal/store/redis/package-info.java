/**
 * The {@code redis} store, which instances share.
 */
@NullMarked
package io.apachemod.mod.cache.internal.store.redis;

import org.jspecify.annotations.NullMarked;
