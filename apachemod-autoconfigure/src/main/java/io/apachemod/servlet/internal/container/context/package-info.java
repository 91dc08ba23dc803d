/** Lets requests outside the context path reach the rules of a front file. */
@NullMarked
package io.apachemod.servlet.internal.container.context;

import org.jspecify.annotations.NullMarked;
