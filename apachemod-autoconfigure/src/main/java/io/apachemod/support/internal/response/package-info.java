/** What the built-in modules and the engine tell each other of a response. Not API. */
@NullMarked
package io.apachemod.support.internal.response;

import org.jspecify.annotations.NullMarked;
