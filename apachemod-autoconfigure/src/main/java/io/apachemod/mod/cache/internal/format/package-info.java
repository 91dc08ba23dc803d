/**
 * The bytes in which entries and bodies are stored, as docs/cache-formats.md describes
 * them. What a release has written must always open.
 */
@NullMarked
package io.apachemod.mod.cache.internal.format;

import org.jspecify.annotations.NullMarked;
