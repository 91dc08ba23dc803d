/**
 * Error documents.
 */
@NullMarked
package io.apachemod.mod.errors;

import org.jspecify.annotations.NullMarked;
