/**
 * What an application can ask of the running engine.
 */
@NullMarked
package io.apachemod.engine;

import org.jspecify.annotations.NullMarked;
