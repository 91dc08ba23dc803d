/** What the rules, the cache and the handlers tell each other of a request's URL. */
@NullMarked
package io.apachemod.support.internal.url;

import org.jspecify.annotations.NullMarked;
