/**
 * Directories: their trailing slash, their index, and what stands in for a missing file.
 */
@NullMarked
package io.apachemod.mod.dir;

import org.jspecify.annotations.NullMarked;
