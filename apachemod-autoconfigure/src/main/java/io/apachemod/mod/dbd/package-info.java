/**
 * The database service on the application's R2DBC connections, and logins that are kept
 * in SQL.
 */
@NullMarked
package io.apachemod.mod.dbd;

import org.jspecify.annotations.NullMarked;
