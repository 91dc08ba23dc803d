/**
 * Decodes the files that people write. Not API.
 */
@NullMarked
package io.apachemod.config.internal.text;

import org.jspecify.annotations.NullMarked;
