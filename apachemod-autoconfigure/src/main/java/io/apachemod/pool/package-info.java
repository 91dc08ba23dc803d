/**
 * Lifetimes: pools that run cleanups when a request, a configuration or a piece of work
 * ends.
 */
@NullMarked
package io.apachemod.pool;

import org.jspecify.annotations.NullMarked;
