/**
 * Rules for request and response headers.
 */
@NullMarked
package io.apachemod.mod.headers;

import org.jspecify.annotations.NullMarked;
