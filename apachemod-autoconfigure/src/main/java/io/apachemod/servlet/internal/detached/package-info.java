/**
 * Stands in for the container in a subrequest or a revalidation, which it knows nothing
 * of. Not API.
 */
@NullMarked
package io.apachemod.servlet.internal.detached;

import org.jspecify.annotations.NullMarked;
