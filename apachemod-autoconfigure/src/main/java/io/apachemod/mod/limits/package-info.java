/** The limits on requests and connections that httpd's core and mod_reqtimeout have. */
@NullMarked
package io.apachemod.mod.limits;

import org.jspecify.annotations.NullMarked;
