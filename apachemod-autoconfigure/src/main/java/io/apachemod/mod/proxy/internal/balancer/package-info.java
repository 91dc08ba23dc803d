/**
 * Chooses the upstream of a request among a balancer's members, and keeps their state.
 */
@NullMarked
package io.apachemod.mod.proxy.internal.balancer;

import org.jspecify.annotations.NullMarked;
