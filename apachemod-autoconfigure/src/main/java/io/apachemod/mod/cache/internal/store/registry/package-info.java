/**
 * Opens the stores that a configuration names, says which serve a request and in what
 * order, and reports on them.
 */
@NullMarked
package io.apachemod.mod.cache.internal.store.registry;

import org.jspecify.annotations.NullMarked;
