/**
 * The cache's settings, and below this package its rooms. None of it is API.
 * <p>
 * Imports point down this list: {@code flow}, {@code store}, {@code bridge} with the
 * public types, {@code format}, {@code rules}, {@code key}, and the settings here. To
 * follow a request, begin at {@code flow.CacheHandler}.
 */
@NullMarked
package io.apachemod.mod.cache.internal;

import org.jspecify.annotations.NullMarked;
