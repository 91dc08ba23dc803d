/**
 * Passes on a request to switch protocols, as for a WebSocket, and then the bytes of both
 * sides.
 */
@NullMarked
package io.apachemod.mod.proxy.internal.tunnel;

import org.jspecify.annotations.NullMarked;
