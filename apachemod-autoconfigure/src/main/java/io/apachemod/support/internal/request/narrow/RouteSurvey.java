package io.apachemod.support.internal.request.narrow;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

import org.springframework.http.HttpMethod;
import org.springframework.http.server.PathContainer;
import org.springframework.web.util.pattern.PathPatternParser;
import org.springframework.web.util.pattern.PatternParseException;

/**
 * Finds out whether a router function may go by what is narrow in a request. It is the
 * part of a visitor that WebFlux and Spring MVC have in common. No predicate is run, so
 * one that does not describe itself, such as a lambda on the headers, counts as if it
 * did.
 */
public abstract class RouteSurvey {

	private final NarrowRequest request;

	private final PathContainer path;

	/** What the nests around the present route add up to. */
	private final Deque<Condition> nests = new ArrayDeque<>(List.of(Condition.ANY));

	/** The operands so far, of each operator that is open. */
	private final Deque<List<Condition>> operands = new ArrayDeque<>();

	private boolean found;

	protected RouteSurvey(NarrowRequest request, PathContainer path) {
		this.request = request;
		this.path = path;
	}

	public final boolean hasFound() {
		return this.found;
	}

	/**
	 * Enters a nest of routes.
	 * @param predicate has the nest's predicate visited
	 */
	protected final void enterNest(Runnable predicate) {
		startAnd();
		predicate.run();
		this.nests.push(this.nests.element().around(all(this.operands.pop())));
	}

	protected final void leaveNest() {
		this.nests.pop();
	}

	protected final void meetRoute(Runnable predicate) {
		enterNest(predicate);
		Condition route = this.nests.pop();
		this.found |= route.narrow()
				&& (route.patterns().isEmpty() || route.patterns().stream().anyMatch(this::matches));
	}

	private boolean matches(String pattern) {
		try {
			return PathPatternParser.defaultInstance.parse(pattern).matches(this.path);
		}
		catch (PatternParseException notToBeJoined) {
			return true;
		}
	}

	protected final void meetUnknown() {
		add(true);
	}

	private void add(boolean narrow) {
		this.operands.element().add(new Condition(List.of(), narrow));
	}

	private static Condition all(List<Condition> conditions) {
		return new Condition(conditions.stream().flatMap((one) -> one.patterns().stream()).toList(),
				conditions.stream().anyMatch(Condition::narrow));
	}

	public void method(Set<HttpMethod> methods) {
		add(this.request.isHead() && methods.contains(HttpMethod.HEAD));
	}

	public void header(String name, String value) {
		add(this.request.has(name));
	}

	public void path(String pattern) {
		this.operands.element().add(new Condition(List.of(pattern), false));
	}

	public void pathExtension(String extension) {
	}

	public void version(String version) {
	}

	public void attributes(Map<String, Object> attributes) {
	}

	public void startAnd() {
		this.operands.push(new ArrayList<>());
	}

	public void and() {
	}

	public void endAnd() {
		Condition both = all(this.operands.pop());
		this.operands.element().add(both);
	}

	public void startOr() {
		startAnd();
	}

	public void or() {
	}

	public void endOr() {
		List<Condition> either = this.operands.pop();
		if (either.size() == 2 && either.stream().noneMatch((one) -> one.patterns().isEmpty())) {
			this.operands.element().add(all(either));
		}
		else {
			add(all(either).narrow());
		}
	}

	public void startNegate() {
		startAnd();
	}

	public void endNegate() {
		add(all(this.operands.pop()).narrow());
	}

	/**
	 * @param patterns one of these matches the path, unless there are none
	 * @param narrow whether it may go by what is narrow in the request
	 */
	private record Condition(List<String> patterns, boolean narrow) {

		static final Condition ANY = new Condition(List.of(), false);

		Condition around(Condition inner) {
			List<String> joined = this.patterns.stream()
				.map((outer) -> outer.replaceFirst("/(\\*\\*)?$", ""))
				.flatMap((outer) -> inner.patterns.isEmpty() ? Stream.of(outer + "/**")
						: inner.patterns.stream().map((own) -> outer + own))
				.toList();
			return new Condition(this.patterns.isEmpty() ? inner.patterns : joined, this.narrow || inner.narrow);
		}

	}

}
