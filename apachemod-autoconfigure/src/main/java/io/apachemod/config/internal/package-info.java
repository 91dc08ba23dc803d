/**
 * Reads the configuration and merges its scopes. Not API.
 */
@NullMarked
package io.apachemod.config.internal;

import org.jspecify.annotations.NullMarked;
