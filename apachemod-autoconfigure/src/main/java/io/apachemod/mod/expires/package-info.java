/**
 * Gives responses a freshness lifetime by their type.
 */
@NullMarked
package io.apachemod.mod.expires;

import org.jspecify.annotations.NullMarked;
