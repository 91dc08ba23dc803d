/**
 * The request's body as it comes from the input filters, with its form and its parts. Not
 * API.
 */
@NullMarked
package io.apachemod.servlet.internal.body;

import org.jspecify.annotations.NullMarked;
