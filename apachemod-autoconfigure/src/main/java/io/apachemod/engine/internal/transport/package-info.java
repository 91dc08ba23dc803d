/**
 * The seam between the engine and a web stack: the {@code Transport} that an adapter
 * implements, and the {@code RequestCycle} that it calls.
 */
@NullMarked
package io.apachemod.engine.internal.transport;

import org.jspecify.annotations.NullMarked;
