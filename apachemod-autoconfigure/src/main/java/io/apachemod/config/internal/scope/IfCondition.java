package io.apachemod.config.internal.scope;

import java.util.function.Predicate;

/**
 * The compiled expression of an If section. This layer knows no requests, so it is given
 * one as an object.
 *
 * @param blocks whether the test looks at files
 */
public record IfCondition(Predicate<Object> test, boolean blocks) {
}
