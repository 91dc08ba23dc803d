/** The rules of mod_ssl. TLS itself is the web server's, under {@code server.ssl}. */
@NullMarked
package io.apachemod.mod.ssl;

import org.jspecify.annotations.NullMarked;
