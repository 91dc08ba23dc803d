/**
 * httpd's expression language, and the variables and escapes that rules share.
 */
@NullMarked
package io.apachemod.expr;

import org.jspecify.annotations.NullMarked;
