/**
 * What the engine shares with buckets. Not for applications.
 */
@NullMarked
package io.apachemod.bucket.internal;

import org.jspecify.annotations.NullMarked;
