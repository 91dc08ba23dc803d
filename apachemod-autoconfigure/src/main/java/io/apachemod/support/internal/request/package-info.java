/**
 * What the built-in modules, the expressions and the engine tell each other of a request.
 * Not API.
 */
@NullMarked
package io.apachemod.support.internal.request;

import org.jspecify.annotations.NullMarked;
