/**
 * Content codings: br, zstd and gzip for responses, and their decoding for request
 * bodies.
 */
@NullMarked
package io.apachemod.mod.compress;

import org.jspecify.annotations.NullMarked;
