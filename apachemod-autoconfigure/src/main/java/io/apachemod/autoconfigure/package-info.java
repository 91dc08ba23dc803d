/**
 * Wires the engine into a WebFlux application.
 */
@NullMarked
package io.apachemod.autoconfigure;

import org.jspecify.annotations.NullMarked;
