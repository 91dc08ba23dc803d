/**
 * Passes requests to other HTTP servers, as a reverse proxy.
 */
@NullMarked
package io.apachemod.mod.proxy;

import org.jspecify.annotations.NullMarked;
