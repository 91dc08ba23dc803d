/**
 * Server-side includes: fills in the tags of a page as it streams, with subrequests for
 * its parts.
 */
@NullMarked
package io.apachemod.mod.include;

import org.jspecify.annotations.NullMarked;
