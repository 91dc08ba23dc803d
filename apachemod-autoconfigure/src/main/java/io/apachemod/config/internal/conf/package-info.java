/**
 * Reads the spelling of httpd.conf, with its includes, variables and conditional
 * sections. Not API.
 */
@NullMarked
package io.apachemod.config.internal.conf;

import org.jspecify.annotations.NullMarked;
