/**
 * Reads and writes IP addresses, and never looks a name up. Not API.
 */
@NullMarked
package io.apachemod.support.internal.net;

import org.jspecify.annotations.NullMarked;
