/**
 * Reads the whole configuration, with the rooms below this package. Not API.
 */
@NullMarked
package io.apachemod.config.internal;

import org.jspecify.annotations.NullMarked;
