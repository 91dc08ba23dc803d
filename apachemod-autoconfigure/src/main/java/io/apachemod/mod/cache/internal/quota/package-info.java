/** Keeps the entries of users within their share of each store. */
@NullMarked
package io.apachemod.mod.cache.internal.quota;

import org.jspecify.annotations.NullMarked;
