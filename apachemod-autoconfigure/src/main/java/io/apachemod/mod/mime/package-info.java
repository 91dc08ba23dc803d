/**
 * Finds a file's type, charset, coding, language, handler and filters by its extensions.
 */
@NullMarked
package io.apachemod.mod.mime;

import org.jspecify.annotations.NullMarked;
