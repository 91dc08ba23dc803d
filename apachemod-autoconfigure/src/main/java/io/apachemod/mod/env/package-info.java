/**
 * Sets the request's environment, always or by what the request says.
 */
@NullMarked
package io.apachemod.mod.env;

import org.jspecify.annotations.NullMarked;
