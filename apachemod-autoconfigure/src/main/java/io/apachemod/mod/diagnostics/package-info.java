/**
 * Taps that log what passes a place in a filter chain.
 */
@NullMarked
package io.apachemod.mod.diagnostics;

import org.jspecify.annotations.NullMarked;
