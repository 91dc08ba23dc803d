/**
 * The limits on a client's connection and on the head of its request, which a module and
 * the web server share.
 */
@NullMarked
package io.apachemod.support.internal.limits;

import org.jspecify.annotations.NullMarked;
