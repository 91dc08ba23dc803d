/**
 * Lets controllers take and return brigades.
 */
@NullMarked
package io.apachemod.webflux.internal.codec;

import org.jspecify.annotations.NullMarked;
