/**
 * What a module implements to filter request and response bodies.
 */
@NullMarked
package io.apachemod.filter;

import org.jspecify.annotations.NullMarked;
