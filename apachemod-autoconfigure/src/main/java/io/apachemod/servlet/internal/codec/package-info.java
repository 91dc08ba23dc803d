/** Brigades as the bodies of Spring MVC's controllers. */
@NullMarked
package io.apachemod.servlet.internal.codec;

import org.jspecify.annotations.NullMarked;
