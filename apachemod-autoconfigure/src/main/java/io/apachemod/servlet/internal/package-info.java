/**
 * The adapter for servlet applications: the two stages, and the way of a request through
 * the container's dispatches. Not API.
 */
@NullMarked
package io.apachemod.servlet.internal;

import org.jspecify.annotations.NullMarked;
