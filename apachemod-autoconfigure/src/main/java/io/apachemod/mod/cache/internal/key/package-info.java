/**
 * Tells resources and their variants apart: the key of a URL, the key of a variant, and
 * what a purge matches.
 */
@NullMarked
package io.apachemod.mod.cache.internal.key;

import org.jspecify.annotations.NullMarked;
