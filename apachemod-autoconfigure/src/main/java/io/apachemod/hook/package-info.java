/**
 * The thirteen phases of a request. A bean of a phase's type joins that phase. Hooks run
 * on an event loop, so one that has to wait answers with
 * {@link io.apachemod.hook.Outcome#later}.
 */
@NullMarked
package io.apachemod.hook;

import org.jspecify.annotations.NullMarked;
