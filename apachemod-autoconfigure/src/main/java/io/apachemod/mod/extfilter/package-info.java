/**
 * Filters that are outside programs.
 */
@NullMarked
package io.apachemod.mod.extfilter;

import org.jspecify.annotations.NullMarked;
