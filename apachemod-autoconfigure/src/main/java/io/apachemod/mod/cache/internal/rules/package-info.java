/**
 * The questions of RFC 9111, one to a class, and the stored response that they are asked
 * of. A rule does no I/O, is given the time, and answers with a reason.
 */
@NullMarked
package io.apachemod.mod.cache.internal.rules;

import org.jspecify.annotations.NullMarked;
