/**
 * Holds the hosts and their sections, and merges those that match a request. Not API.
 */
@NullMarked
package io.apachemod.config.internal.scope;

import org.jspecify.annotations.NullMarked;
