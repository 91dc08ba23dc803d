/**
 * The state of one request, and what its URL has been mapped to.
 */
@NullMarked
package io.apachemod.engine.internal.record;

import org.jspecify.annotations.NullMarked;
