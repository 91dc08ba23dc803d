package io.apachemod.mod.auth;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Predicate;

import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.expr.Expression;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/** The requirements on what a request says, and on its user. */
final class RequestRequirements {

	private RequestRequirements() {
	}

	static Requirement all(Directive line) {
		Assert.isTrue(line.size() == 1 && line.get(0).matches("(?i)granted|denied"),
				"Write 'all granted' or 'all denied'.");
		Outcome verdict = Requirement.grantedIf(line.get(0).equalsIgnoreCase("granted"));
		return (request) -> verdict;
	}

	static Requirement env(Directive line) {
		List<String> names = line.expect(1, "variable...").arguments();
		return (request) -> Requirement.grantedIf(names.stream().anyMatch(request.env()::containsHeader));
	}

	static Requirement method(Directive line) {
		Predicate<HttpMethod> listed = methods(line);
		return (request) -> Requirement.grantedIf(listed.test(request.method()));
	}

	/** HEAD and GET are one. */
	static Predicate<HttpMethod> methods(Directive line) {
		List<String> names = line.expect(1, "method...").arguments();
		Assert.isTrue(names.stream().allMatch((name) -> name.matches("[A-Z][A-Z_-]*")), "Write methods in capitals.");
		Set<String> listed = new HashSet<>(names);
		if (listed.contains("GET") || listed.contains("HEAD")) {
			listed.addAll(List.of("GET", "HEAD"));
		}
		return (method) -> listed.contains(method.name());
	}

	static Requirement expr(Directive line) {
		String raw = line.expect(1, "condition").raw();
		Expression expression = Expression.condition((line.size() == 1 && raw.startsWith("\"")) ? line.get(0) : raw,
				line);
		boolean readsUser = raw.toUpperCase(Locale.ROOT).contains("%{REMOTE_USER}");
		return (request) -> Outcome.blockingIf(expression.blocks(), () -> expression.test(request) ? Requirement.GRANTED
				: (readsUser && request.user() == null) ? Requirement.NEEDS_USER : Requirement.DENIED);
	}

	static Requirement user(Directive line) {
		Function<Request, List<String>> names = Requirement.names(line);
		return Requirement.ofUser((request, user) -> Requirement.grantedIf(names.apply(request).contains(user)));
	}

	static Requirement validUser(Directive line) {
		line.expect(0, 0, "with nothing after it");
		return Requirement.ofUser((request, user) -> Requirement.GRANTED);
	}

}
