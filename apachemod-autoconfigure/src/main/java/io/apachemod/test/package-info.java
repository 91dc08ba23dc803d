/**
 * Tests a module's hooks and filters with no server. It needs spring-test.
 */
@NullMarked
package io.apachemod.test;

import org.jspecify.annotations.NullMarked;
