/**
 * The {@code disk} store, whose files outlast a restart.
 */
@NullMarked
package io.apachemod.mod.cache.internal.store.disk;

import org.jspecify.annotations.NullMarked;
