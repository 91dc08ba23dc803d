/**
 * The filter SUBSTITUTE, which replaces text in responses.
 */
@NullMarked
package io.apachemod.mod.substitute;

import org.jspecify.annotations.NullMarked;
