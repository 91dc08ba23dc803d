/**
 * The records of a request, its connection and its server.
 */
@NullMarked
package io.apachemod.request;

import org.jspecify.annotations.NullMarked;
