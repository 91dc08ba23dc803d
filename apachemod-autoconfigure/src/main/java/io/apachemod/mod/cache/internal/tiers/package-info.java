/** What passes between the stores of a URL, and from a store that is far away. */
@NullMarked
package io.apachemod.mod.cache.internal.tiers;

import org.jspecify.annotations.NullMarked;
