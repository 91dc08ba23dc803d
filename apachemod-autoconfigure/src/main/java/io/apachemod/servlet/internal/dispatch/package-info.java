/**
 * Finds out what Spring MVC chose a response by, such as an API version or a locale, and
 * whether it belongs to one client, for the cache.
 */
@NullMarked
package io.apachemod.servlet.internal.dispatch;

import org.jspecify.annotations.NullMarked;
