/**
 * What only Reactor Netty can do. Nothing else in the adapter needs its classes.
 */
@NullMarked
package io.apachemod.webflux.internal.netty;

import org.jspecify.annotations.NullMarked;
