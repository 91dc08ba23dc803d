/**
 * Walks the file system for a request, and reads the .htaccess files on the way. Not API.
 */
@NullMarked
package io.apachemod.config.internal.files;

import org.jspecify.annotations.NullMarked;
