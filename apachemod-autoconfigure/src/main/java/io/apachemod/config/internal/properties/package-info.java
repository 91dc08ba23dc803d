/**
 * Reads the spelling in Boot's properties. Not API.
 */
@NullMarked
package io.apachemod.config.internal.properties;

import org.jspecify.annotations.NullMarked;
