/** Makes the proxy known as a hop on a message's way, in Via and Max-Forwards. */
@NullMarked
package io.apachemod.mod.proxy.internal.hop;

import org.jspecify.annotations.NullMarked;
