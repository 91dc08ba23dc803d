/** Tells whether a handler goes by HEAD, a range or a condition. */
@NullMarked
package io.apachemod.support.internal.request.narrow;

import org.jspecify.annotations.NullMarked;
