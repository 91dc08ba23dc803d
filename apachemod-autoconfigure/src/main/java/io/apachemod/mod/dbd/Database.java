package io.apachemod.mod.dbd;

import io.apachemod.request.Request;

/**
 * The bean that lends requests connections of the application's
 * {@code ConnectionFactory}. Each goes back when the request's pool ends, however that
 * is. Not for implementing.
 */
public interface Database {

	/**
	 * Returns the request's one connection, which all modules and its subrequests share.
	 * It is taken on first use.
	 */
	DatabaseConnection of(Request request);

	/** Returns a connection that nobody else uses, as for a transaction of its own. */
	DatabaseConnection open(Request request);

}
