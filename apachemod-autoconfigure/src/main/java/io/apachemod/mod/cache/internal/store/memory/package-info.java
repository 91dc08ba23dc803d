/**
 * The stores that live in the process: {@code mem} keeps bodies on the heap, and
 * {@code fd} keeps files open.
 */
@NullMarked
package io.apachemod.mod.cache.internal.store.memory;

import org.jspecify.annotations.NullMarked;
