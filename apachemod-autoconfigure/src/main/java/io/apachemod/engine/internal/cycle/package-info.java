/**
 * Leads one request from its first phase to its end: internal redirects, subrequests,
 * failures and error pages.
 */
@NullMarked
package io.apachemod.engine.internal.cycle;

import org.jspecify.annotations.NullMarked;
