/**
 * The request cycle and the filter chains, free of any web server. Not API.
 */
@NullMarked
package io.apachemod.engine.internal;

import org.jspecify.annotations.NullMarked;
