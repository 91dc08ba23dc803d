/**
 * Listings of directories that have no index.
 */
@NullMarked
package io.apachemod.mod.autoindex;

import org.jspecify.annotations.NullMarked;
