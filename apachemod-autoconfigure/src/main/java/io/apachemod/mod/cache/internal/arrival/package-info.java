/** Keeps a body while it arrives, for readers that each have their own pace. */
@NullMarked
package io.apachemod.mod.cache.internal.arrival;

import org.jspecify.annotations.NullMarked;
