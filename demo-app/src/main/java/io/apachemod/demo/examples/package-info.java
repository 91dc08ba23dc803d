/**
 * Example modules, one to a file, on the public API only. docs/writing-a-module.md walks
 * through them.
 */
@NullMarked
package io.apachemod.demo.examples;

import org.jspecify.annotations.NullMarked;
