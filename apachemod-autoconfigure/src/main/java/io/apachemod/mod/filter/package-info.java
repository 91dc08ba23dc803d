/**
 * Filters that are chosen for each response by expressions: {@code FilterChain} and its
 * kin.
 */
@NullMarked
package io.apachemod.mod.filter;

import org.jspecify.annotations.NullMarked;
