/**
 * Conventions of httpd that several built-in modules follow. Not API.
 */
@NullMarked
package io.apachemod.support.internal.httpd;

import org.jspecify.annotations.NullMarked;
