/**
 * Decodes request bodies, within limits. Not API.
 */
@NullMarked
package io.apachemod.mod.compress.internal.request;

import org.jspecify.annotations.NullMarked;
