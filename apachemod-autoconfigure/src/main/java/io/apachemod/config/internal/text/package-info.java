/**
 * Decodes the files that people write, and writes paths as they do. Not API.
 */
@NullMarked
package io.apachemod.config.internal.text;

import org.jspecify.annotations.NullMarked;
