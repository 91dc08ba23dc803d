package io.apachemod.mod.auth;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.Function;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Directive;
import io.apachemod.expr.Expression;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * One {@code Require} line. It is checked first with no {@link Request#user() user}, and
 * once more after authentication if a user could help.
 */
@FunctionalInterface
public interface Requirement {

	/** The line holds. */
	Outcome GRANTED = Outcome.OK;

	/** The line does not hold. */
	Outcome DENIED = Outcome.status(403);

	/** It cannot be told before there is a user. */
	Outcome NEEDS_USER = Outcome.status(401);

	/** It cannot be told at all. This denies, also under {@code not}. */
	Outcome UNKNOWN = Outcome.DECLINED;

	/**
	 * Answers with one of the constants, perhaps {@link Outcome#later later}. Any other
	 * status ends the request.
	 */
	Outcome check(Request request);

	/** Returns {@link #GRANTED} or {@link #DENIED}. */
	static Outcome grantedIf(boolean holds) {
		return holds ? GRANTED : DENIED;
	}

	/** Makes a requirement of a test that needs the user. */
	static Requirement ofUser(BiFunction<Request, String, Outcome> test) {
		return (request) -> {
			String user = request.user();
			return (user != null) ? test.apply(request, user) : NEEDS_USER;
		};
	}

	/**
	 * Reads a line's arguments as names, each of which may be an expression's text such
	 * as <code>%{env:MATCH_TEAM}</code>.
	 */
	static Function<Request, List<String>> names(Directive line) {
		List<Function<Request, String>> names = new ArrayList<>();
		for (String word : line.expect(1, "name...").arguments()) {
			Expression expression = word.contains("%{") ? Expression.text(word, line) : null;
			Assert.isTrue(expression == null || !expression.blocks(), "Its expression cannot read files.");
			names.add((expression != null) ? expression::evaluate : (request) -> word);
		}
		return (request) -> names.stream().map((name) -> name.apply(request)).filter(StringUtils::hasLength).toList();
	}

}
