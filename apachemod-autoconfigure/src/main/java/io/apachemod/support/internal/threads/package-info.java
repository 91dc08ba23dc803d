/**
 * Threads for work that can hang, which the built-in modules and the engine share. Not
 * API.
 */
@NullMarked
package io.apachemod.support.internal.threads;

import org.jspecify.annotations.NullMarked;
