/**
 * Maps URLs to other directories, and redirects them.
 */
@NullMarked
package io.apachemod.mod.alias;

import org.jspecify.annotations.NullMarked;
