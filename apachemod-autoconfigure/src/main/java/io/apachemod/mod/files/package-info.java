/**
 * The default handler, which serves files.
 */
@NullMarked
package io.apachemod.mod.files;

import org.jspecify.annotations.NullMarked;
