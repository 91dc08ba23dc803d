/**
 * Access logs in httpd's formats.
 */
@NullMarked
package io.apachemod.mod.log;

import org.jspecify.annotations.NullMarked;
