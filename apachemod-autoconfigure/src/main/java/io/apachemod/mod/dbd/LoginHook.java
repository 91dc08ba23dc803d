package io.apachemod.mod.dbd;

import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * Is told, run-all, when {@code Require dbd-login} or {@code dbd-logout} has run its
 * statement. A status ends the request with it.
 */
@FunctionalInterface
public interface LoginHook {

	/**
	 * Does this hook's part, such as setting a cookie, without blocking. The request has
	 * its user.
	 */
	Outcome onLogin(Request request, Action action);

	/** What the user has done. */
	enum Action {

		/** Logged in. */
		LOGIN,

		/** Logged out. */
		LOGOUT

	}

}
