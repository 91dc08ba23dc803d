/**
 * Reads what a configuration says of each upstream: its timeouts, its pool and its part
 * in a balancer.
 */
@NullMarked
package io.apachemod.mod.proxy.internal.worker;

import org.jspecify.annotations.NullMarked;
