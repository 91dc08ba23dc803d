/**
 * Access rules and authentication: {@code Require}, {@code Order}, Basic and Digest, and
 * their providers.
 */
@NullMarked
package io.apachemod.mod.auth;

import org.jspecify.annotations.NullMarked;
