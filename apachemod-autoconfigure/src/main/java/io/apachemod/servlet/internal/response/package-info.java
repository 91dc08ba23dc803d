/**
 * The response as a servlet application gets it, and its way to the container's. Not API.
 */
@NullMarked
package io.apachemod.servlet.internal.response;

import org.jspecify.annotations.NullMarked;
