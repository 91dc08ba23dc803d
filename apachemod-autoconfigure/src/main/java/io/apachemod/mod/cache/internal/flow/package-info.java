/**
 * Takes a request through the cache: it looks up, waits for another, revalidates, fills a
 * store and delivers. {@code CacheHandler} sorts the requests, {@code CacheState} names
 * the states, and {@code CacheStateMachine} has the moves between them.
 */
@NullMarked
package io.apachemod.mod.cache.internal.flow;

import org.jspecify.annotations.NullMarked;
