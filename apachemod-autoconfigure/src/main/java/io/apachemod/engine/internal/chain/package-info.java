/**
 * Takes request and response bodies through their filters, to and from the transport.
 */
@NullMarked
package io.apachemod.engine.internal.chain;

import org.jspecify.annotations.NullMarked;
