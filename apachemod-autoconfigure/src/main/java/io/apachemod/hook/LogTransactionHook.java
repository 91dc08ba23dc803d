package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase log_transaction, run-all: runs after the response, also after an error or a
 * disconnect. The pool ends after it.
 */
@FunctionalInterface
public interface LogTransactionHook {

	/** Does this hook's part, without blocking. */
	Outcome logTransaction(Request request);

}
