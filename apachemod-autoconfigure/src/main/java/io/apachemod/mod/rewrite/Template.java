package io.apachemod.mod.rewrite;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Regex;
import io.apachemod.expr.Variables;
import io.apachemod.request.Request;

/** A text with back-references, variables and map lookups in it. */
final class Template {

	private static final int DEEPEST = 16;

	private final List<Part> parts = new ArrayList<>();

	private final Set<String> maps = new HashSet<>();

	private final Set<String> unknown = new TreeSet<>();

	private boolean looksAhead;

	Template(String source) {
		this(source, 0);
	}

	private Template(String source, int depth) {
		Assert.isTrue(depth <= DEEPEST, "Map lookups are nested more than " + DEEPEST + " deep.");
		StringBuilder literal = new StringBuilder();
		int i = 0;
		while (i < source.length()) {
			char c = source.charAt(i++);
			char next = (i < source.length()) ? source.charAt(i) : 0;
			int end = (next == '{') ? indexOutsideBraces(source, i + 1, '}') : (next >= '0' && next <= '9') ? i : -1;
			Reference value = ((c == '$' || c == '%') && end >= 0) ? reference(c, source.substring(i, end + 1), depth)
					: null;
			if (value == null) {
				literal.append((c == '\\' && next != 0) ? source.charAt(i++) : c);
				continue;
			}
			this.parts.add(new Part(literal.toString(), value.value(), value.fromRequest(), next != '{'));
			literal.setLength(0);
			i = end + 1;
		}
		this.parts.add(new Part(literal.toString(), (rewriting) -> "", (rewriting) -> false, false));
	}

	private static int indexOutsideBraces(String text, int from, char wanted) {
		int depth = 0;
		for (int i = from; i < text.length(); i++) {
			if (text.charAt(i) == wanted && depth == 0) {
				return i;
			}
			depth += (text.charAt(i) == '{') ? 1 : (text.charAt(i) == '}') ? -1 : 0;
		}
		return -1;
	}

	private @Nullable Reference reference(char sign, String text, int depth) {
		if (text.length() == 1) {
			return new Reference((rewriting) -> Regex
				.group((sign == '$') ? rewriting.ruleMatch : rewriting.conditionMatch, text.charAt(0) - '0'),
					(rewriting) -> true);
		}
		String inner = text.substring(1, text.length() - 1);
		if (sign == '%') {
			return new Reference(variable(inner), (rewriting) -> true);
		}
		int colon = indexOutsideBraces(inner, 0, ':');
		if (colon < 0) {
			return null;
		}
		int bar = indexOutsideBraces(inner, colon, '|');
		String map = inner.substring(0, colon);
		Template key = include(new Template(inner.substring(colon + 1, (bar < 0) ? inner.length() : bar), depth + 1));
		Template fallback = include(new Template((bar < 0) ? "" : inner.substring(bar + 1), depth + 1));
		this.maps.add(map);
		return new Reference(
				(rewriting) -> Optional.ofNullable(rewriting.map(map).lookUp(key.expand(rewriting)))
					.filter(StringUtils::hasLength)
					.orElseGet(() -> fallback.expand(rewriting)),
				(rewriting) -> Maps.echoes(rewriting.map(map))
						|| fallback.parts.stream().anyMatch((part) -> part.fromRequest().test(rewriting)));
	}

	private Template include(Template inner) {
		this.maps.addAll(inner.maps);
		this.unknown.addAll(inner.unknown);
		this.looksAhead |= inner.looksAhead;
		return inner;
	}

	private Function<Rewriting, String> variable(String name) {
		String[] parts = name.split(":", 2);
		String header = Variables.headerOf(name);
		if (parts.length == 2) {
			return switch (parts[0].toUpperCase(Locale.ROOT)) {
				case "HTTP" -> (rewriting) -> rewriting.header(parts[1]);
				case "ENV" -> (rewriting) -> Variables.environment(rewriting.request, parts[1]);
				case "LA-U" -> {
					this.looksAhead = true;
					Function<Request, String> variable = Variables.named(parts[1]);
					yield (rewriting) -> rewriting.lookAhead(variable);
				}
				default -> unknown(name);
			};
		}
		if (name.matches("(?i)(REQUEST|SCRIPT)_FILENAME")) {
			return (rewriting) -> rewriting.target;
		}
		if (!Variables.exists(name)) {
			return unknown(name);
		}
		Function<Request, String> variable = Variables.named(name);
		return (header != null) ? (rewriting) -> rewriting.header(header)
				: (rewriting) -> variable.apply(rewriting.request);
	}

	/** httpd takes any name, and real files rely on that. */
	private Function<Rewriting, String> unknown(String name) {
		this.unknown.add(name);
		return (rewriting) -> "";
	}

	Set<String> unknownVariables() {
		return this.unknown;
	}

	Set<String> maps() {
		return this.maps;
	}

	boolean looksAhead() {
		return this.looksAhead;
	}

	/** Returns what stands before anything of the request. */
	String fixedStart() {
		return this.parts.get(0).literal();
	}

	boolean hasLiteral(String text) {
		return this.parts.stream().anyMatch((part) -> part.literal().contains(text));
	}

	String expand(Rewriting rewriting) {
		return expand(rewriting, UnaryOperator.identity(), (before, filledIn, fromRequest) -> {
		});
	}

	String expand(Rewriting rewriting, UnaryOperator<String> backReferences, Observer observer) {
		StringBuilder result = new StringBuilder();
		for (Part part : this.parts) {
			String value = part.isBackReference() ? backReferences.apply(part.value().apply(rewriting))
					: part.value().apply(rewriting);
			observer.accept(result.append(part.literal()), value, part.fromRequest().test(rewriting));
			result.append(value);
		}
		return result.toString();
	}

	/** Is told of each value, and of all that stands before it. */
	interface Observer {

		void accept(CharSequence before, String value, boolean fromRequest);

	}

	private record Reference(Function<Rewriting, String> value, Predicate<Rewriting> fromRequest) {
	}

	private record Part(String literal, Function<Rewriting, String> value, Predicate<Rewriting> fromRequest,
			boolean isBackReference) {
	}

}
