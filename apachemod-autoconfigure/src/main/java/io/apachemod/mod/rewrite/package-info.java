/**
 * Rewrites URLs by rules, as mod_rewrite does.
 */
@NullMarked
package io.apachemod.mod.rewrite;

import org.jspecify.annotations.NullMarked;
