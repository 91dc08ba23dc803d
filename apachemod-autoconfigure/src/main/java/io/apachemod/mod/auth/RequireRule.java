package io.apachemod.mod.auth;

import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;

import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * A {@code Require} line, or a container of them.
 *
 * @param methods those that it is for
 * @param line {@code null} for a container
 * @param all whether every child must hold, and not just one
 */
record RequireRule(Predicate<HttpMethod> methods, boolean negated, @Nullable Requirement line, boolean all,
		List<RequireRule> children) {

	/** Neither grants nor denies, as a negated line that does not match. */
	static final Outcome NEUTRAL = Outcome.DONE;

	/** Among children, the verdict that stands earlier here prevails. */
	private static final List<Outcome> IN_ALL = List.of(Requirement.DENIED, Requirement.UNKNOWN, Requirement.NEEDS_USER,
			Requirement.GRANTED, NEUTRAL);

	private static final List<Outcome> IN_ANY = List.of(Requirement.GRANTED, Requirement.NEEDS_USER,
			Requirement.UNKNOWN, Requirement.DENIED, NEUTRAL);

	private static final List<Outcome> IN_NONE = List.of(Requirement.GRANTED, Requirement.UNKNOWN,
			Requirement.NEEDS_USER, Requirement.DENIED, NEUTRAL);

	static RequireRule of(boolean all, boolean negated, List<RequireRule> children) {
		return new RequireRule((method) -> children.stream().anyMatch((child) -> child.methods.test(method)), negated,
				null, all, children);
	}

	Outcome check(Request request, boolean inAll) {
		if (!this.methods.test(request.method())) {
			return inAll ? Requirement.GRANTED : NEUTRAL;
		}
		Outcome verdict = (this.line != null)
				? Objects.requireNonNull(this.line.check(request), "A Requirement answered null")
				: checkFrom(0, NEUTRAL, request);
		return this.negated ? verdict.then(RequireRule::negate) : verdict;
	}

	private Outcome checkFrom(int first, Outcome before, Request request) {
		List<Outcome> ranks = this.all ? IN_ALL : this.negated ? IN_NONE : IN_ANY;
		Outcome soFar = before;
		// Any other status ranks before them all
		for (int i = first; i < this.children.size() && ranks.indexOf(soFar) > 0; i++) {
			Outcome verdict = this.children.get(i).check(request, this.all);
			if (verdict instanceof Outcome.Later) {
				int next = i + 1;
				Outcome earlier = soFar;
				return verdict.then((known) -> checkFrom(next, prevailing(ranks, earlier, known), request));
			}
			soFar = prevailing(ranks, soFar, verdict);
		}
		return soFar;
	}

	private static Outcome prevailing(List<Outcome> ranks, Outcome one, Outcome other) {
		return (ranks.indexOf(one) <= ranks.indexOf(other)) ? one : other;
	}

	/** A negation can deny, but never grants. */
	private static Outcome negate(Outcome verdict) {
		return verdict.equals(Requirement.GRANTED) ? Requirement.DENIED
				: (verdict.equals(Requirement.DENIED) || verdict.equals(Requirement.NEEDS_USER)) ? NEUTRAL : verdict;
	}

}
