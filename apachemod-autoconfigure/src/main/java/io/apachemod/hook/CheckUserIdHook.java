package io.apachemod.hook;

import io.apachemod.request.Request;

/**
 * The phase check_user_id, run-first: finds out the {@link Request#user(String) user}. It
 * runs only where authentication is required, and if all hooks decline, the answer is
 * 500.
 */
@FunctionalInterface
public interface CheckUserIdHook {

	/** Does this hook's part, without blocking. */
	Outcome checkUserId(Request request);

}
