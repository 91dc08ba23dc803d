/**
 * Access rules.
 */
@NullMarked
package io.apachemod.mod.auth;

import org.jspecify.annotations.NullMarked;
