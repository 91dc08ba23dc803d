/** The request as a servlet application gets it. Not API. */
@NullMarked
package io.apachemod.servlet.internal.request;

import org.jspecify.annotations.NullMarked;
