/** Has this server's error pages replace an upstream's. */
@NullMarked
package io.apachemod.mod.proxy.internal.errors;

import org.jspecify.annotations.NullMarked;
