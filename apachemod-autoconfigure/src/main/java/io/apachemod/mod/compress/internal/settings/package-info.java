/**
 * The settings of compression. Not API.
 */
@NullMarked
package io.apachemod.mod.compress.internal.settings;

import org.jspecify.annotations.NullMarked;
