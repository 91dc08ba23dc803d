/**
 * The handlers {@code server-status} and {@code server-info}.
 */
@NullMarked
package io.apachemod.mod.status;

import org.jspecify.annotations.NullMarked;
