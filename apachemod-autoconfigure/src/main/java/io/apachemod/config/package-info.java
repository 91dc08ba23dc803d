/**
 * Scoped configuration: what a module declares, and the merged values that hold for a
 * request.
 */
@NullMarked
package io.apachemod.config;

import org.jspecify.annotations.NullMarked;
