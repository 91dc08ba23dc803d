package io.apachemod.config.internal;

import java.util.function.Predicate;

/**
 * The compiled expression of an If section. This layer knows no requests, so it is given
 * one as an object.
 *
 * @param blocks whether the test looks at files
 */
public record Condition(Predicate<Object> test, boolean blocks) {
}
