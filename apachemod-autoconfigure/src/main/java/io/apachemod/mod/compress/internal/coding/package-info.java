/**
 * The built-in content codings, their registry, and the memory that they share. Not API.
 */
@NullMarked
package io.apachemod.mod.compress.internal.coding;

import org.jspecify.annotations.NullMarked;
