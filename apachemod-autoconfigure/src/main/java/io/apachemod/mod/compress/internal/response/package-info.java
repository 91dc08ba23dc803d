/**
 * Chooses the coding of a response, applies or undoes it, and keeps entity tags right.
 * Not API.
 */
@NullMarked
package io.apachemod.mod.compress.internal.response;

import org.jspecify.annotations.NullMarked;
