/** Lets one instance at a time ask its handler for a response that all of them want. */
@NullMarked
package io.apachemod.mod.cache.internal.lease;

import org.jspecify.annotations.NullMarked;
