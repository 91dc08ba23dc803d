/** Lets the container's thread wait for the engine, and do its blocking work. Not API. */
@NullMarked
package io.apachemod.servlet.internal.thread;

import org.jspecify.annotations.NullMarked;
