/**
 * A small application on the starter. Its rules are in {@code application.yml}.
 */
@NullMarked
package io.apachemod.demo;

import org.jspecify.annotations.NullMarked;
