/**
 * Takes the client's address from a header that trusted proxies set, as mod_remoteip
 * does.
 */
@NullMarked
package io.apachemod.mod.remoteip;

import org.jspecify.annotations.NullMarked;
