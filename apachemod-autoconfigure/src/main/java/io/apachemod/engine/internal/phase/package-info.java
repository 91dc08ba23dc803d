/**
 * Finds the hooks, sorts them, and runs the phases in their order.
 */
@NullMarked
package io.apachemod.engine.internal.phase;

import org.jspecify.annotations.NullMarked;
