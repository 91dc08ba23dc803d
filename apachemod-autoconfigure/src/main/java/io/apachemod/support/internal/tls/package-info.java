/**
 * What mod_ssl tells of a connection and its certificates, in its names and spellings.
 */
@NullMarked
package io.apachemod.support.internal.tls;

import org.jspecify.annotations.NullMarked;
