/**
 * Checks a directive of either spelling against its declaration, and puts it in its
 * section. Not API.
 */
@NullMarked
package io.apachemod.config.internal.directives;

import org.jspecify.annotations.NullMarked;
