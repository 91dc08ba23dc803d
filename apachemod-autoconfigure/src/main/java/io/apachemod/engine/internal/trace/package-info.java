/**
 * Records the steps of a request, and masks the secrets in what is shown.
 */
@NullMarked
package io.apachemod.engine.internal.trace;

import org.jspecify.annotations.NullMarked;
