package io.apachemod.mod.auth;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.util.Assert;

import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * Applies the rules: first with no user, and then, where one could help, with the user.
 */
final class Authorization {

	static final Setting<Boolean> FORBIDDEN_ON_FAILURE = Setting.flag("authz.send-forbidden-on-failure", false)
		.directive("AuthzSendForbiddenOnFailure")
		.override(OverrideClass.AUTH_CONFIG)
		.help("Whether a user whom the rules refuse gets a 403, and not a 401 that asks for another login.");

	private static final Log logger = LogFactory.getLog(Authorization.class);

	private final RequireDirectives rules;

	private final Authentication authentication;

	Authorization(RequireDirectives rules, Authentication authentication) {
		this.rules = rules;
		this.authentication = authentication;
	}

	Outcome checkAccess(Request request) {
		OrderAllowDeny hosts = OrderAllowDeny.of(request.config()).orElse(null);
		if (hosts == null) {
			return checkWithoutUser(request);
		}
		return hosts.check(request).then((verdict) -> {
			boolean allowed = verdict.equals(Requirement.GRANTED);
			if (allowed != hosts.suffices(request)) {
				return checkWithoutUser(request);
			}
			return allowed ? Outcome.DECLINED : deny(request, "Order, Allow and Deny");
		});
	}

	private Outcome checkWithoutUser(Request request) {
		RequireRule rule = this.rules.of(request.config()).orElse(null);
		if (rule == null) {
			Assert.state(!Authentication.isSetInASection(request.config()),
					"This section has an AuthType and no Require. Add one, such as 'Require valid-user'");
			return Outcome.DECLINED;
		}
		// A user from before a redirect, or of the main request, has not logged in to
		// this realm
		String earlier = request.user();
		request.user(null);
		return rule.check(request, true).then((verdict) -> {
			if (verdict.equals(Requirement.NEEDS_USER)) {
				request.requireAuthentication();
			}
			request.user(earlier);
			return (verdict.equals(Requirement.GRANTED) || verdict.equals(Requirement.NEEDS_USER)) ? Outcome.DECLINED
					: isRefusal(verdict) ? deny(request, "Require") : verdict;
		});
	}

	/** It declines a user whom the rules let in, so that other hooks can still refuse. */
	Outcome checkAuth(Request request) {
		RequireRule rule = this.rules.of(request.config()).orElse(null);
		if (rule == null) {
			return Outcome.DECLINED;
		}
		return rule.check(request, true).then((verdict) -> {
			if (verdict.equals(Requirement.GRANTED)) {
				return Outcome.DECLINED;
			}
			if (!isRefusal(verdict)) {
				return verdict.equals(Requirement.NEEDS_USER) ? this.authentication.challenge(request) : verdict;
			}
			Outcome forbidden = deny(request, "Require, for the user '" + request.user() + "'");
			return (Authentication.isSet(request.config()) && !request.config().get(FORBIDDEN_ON_FAILURE))
					? this.authentication.challenge(request) : forbidden;
		});
	}

	private static boolean isRefusal(Outcome verdict) {
		return verdict.equals(Requirement.DENIED) || verdict.equals(Requirement.UNKNOWN)
				|| verdict.equals(RequireRule.NEUTRAL);
	}

	private static Outcome deny(Request request, String rules) {
		Authentication.logRefusal(logger, request, "it is denied by " + rules);
		return Outcome.status(403);
	}

}
