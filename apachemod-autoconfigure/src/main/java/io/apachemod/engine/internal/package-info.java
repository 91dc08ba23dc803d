/**
 * Loads the configuration, begins each request under it, and shows what is loaded. Not
 * API.
 */
@NullMarked
package io.apachemod.engine.internal;

import org.jspecify.annotations.NullMarked;
