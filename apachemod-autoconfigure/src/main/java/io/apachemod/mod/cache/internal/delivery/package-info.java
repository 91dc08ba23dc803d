/** Gives one client what it has asked for of a response: all, ranges, or the headers. */
@NullMarked
package io.apachemod.mod.cache.internal.delivery;

import org.jspecify.annotations.NullMarked;
