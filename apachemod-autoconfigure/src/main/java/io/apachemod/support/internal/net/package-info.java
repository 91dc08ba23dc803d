/**
 * Reads and writes IP addresses and ports, with no look-up, and the bytes of a connection
 * that has switched protocols. Not API.
 */
@NullMarked
package io.apachemod.support.internal.net;

import org.jspecify.annotations.NullMarked;
