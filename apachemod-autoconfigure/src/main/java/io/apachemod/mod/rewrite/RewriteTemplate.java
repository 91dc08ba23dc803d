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
import io.apachemod.support.internal.request.Variance;

/** A text with back-references, variables and map lookups in it. */
final class RewriteTemplate {

	private static final int DEEPEST = 16;

	private static final int LONGEST_RESULT = 1024 * 1024;

	private final List<Part> parts = new ArrayList<>();

	private final Set<String> maps = new HashSet<>();

	private final Set<String> unknown = new TreeSet<>();

	private boolean looksAhead;

	RewriteTemplate(String source) {
		this(source, 0);
	}

	private RewriteTemplate(String source, int depth) {
		Assert.isTrue(depth <= DEEPEST, "Map lookups are nested more than " + DEEPEST + " deep.");
		int[] closing = closingBraces(source);
		StringBuilder literal = new StringBuilder();
		int i = 0;
		while (i < source.length()) {
			char c = source.charAt(i++);
			char next = (i < source.length()) ? source.charAt(i) : 0;
			boolean braced = next == '{' && closing[i] > 0;
			Reference value = null;
			if ((c == '$' || c == '%') && next >= '0' && next <= '9') {
				value = backReference(c, next - '0');
			}
			else if (c == '%' && braced) {
				value = new Reference(variable(source.substring(i + 1, closing[i])), (run) -> true);
			}
			else if (c == '$' && braced) {
				value = lookup(source, i, closing, depth);
			}
			if (value == null) {
				literal.append((c == '\\' && next != 0) ? source.charAt(i++) : c);
				continue;
			}
			this.parts.add(new Part(literal.toString(), value.value(), value.fromRequest(), !braced));
			literal.setLength(0);
			i = (braced ? closing[i] : i) + 1;
		}
		this.parts.add(new Part(literal.toString(), (run) -> "", (run) -> false, false));
	}

	/**
	 * Returns for each opening brace the index of its partner, and else zero. A search
	 * from each brace would take quadratic time.
	 */
	private static int[] closingBraces(String text) {
		int[] closing = new int[text.length()];
		int[] open = new int[text.length()];
		int depth = 0;
		for (int i = 0; i < text.length(); i++) {
			if (text.charAt(i) == '{') {
				open[depth++] = i;
			}
			else if (text.charAt(i) == '}' && depth > 0) {
				closing[open[--depth]] = i;
			}
		}
		return closing;
	}

	/** Returns {@code end} if there is none. */
	private static int indexOutsideBraces(String text, char wanted, int from, int end, int[] closing) {
		int i = from;
		while (i < end && text.charAt(i) != wanted) {
			i = Math.max(i, closing[i]) + 1;
		}
		return i;
	}

	private static Reference backReference(char sign, int group) {
		return new Reference((run) -> Regex.group((sign == '$') ? run.ruleMatch : run.conditionMatch, group),
				(run) -> true);
	}

	private @Nullable Reference lookup(String source, int brace, int[] closing, int depth) {
		int end = closing[brace];
		int colon = indexOutsideBraces(source, ':', brace + 1, end, closing);
		if (colon == end) {
			return null;
		}
		int bar = indexOutsideBraces(source, '|', colon, end, closing);
		String map = source.substring(brace + 1, colon);
		RewriteTemplate key = include(new RewriteTemplate(source.substring(colon + 1, bar), depth + 1));
		RewriteTemplate fallback = include(
				new RewriteTemplate(source.substring(Math.min(bar + 1, end), end), depth + 1));
		this.maps.add(map);
		return new Reference(
				(run) -> Optional.ofNullable(run.map(map).lookUp(key.expand(run)))
					.filter(StringUtils::hasLength)
					.orElseGet(() -> fallback.expand(run)),
				(run) -> RewriteMaps.echoes(run.map(map))
						|| fallback.parts.stream().anyMatch((part) -> part.fromRequest().test(run)));
	}

	private RewriteTemplate include(RewriteTemplate inner) {
		this.maps.addAll(inner.maps);
		this.unknown.addAll(inner.unknown);
		this.looksAhead |= inner.looksAhead;
		return inner;
	}

	private Function<RuleSetRun, String> variable(String name) {
		String[] parts = name.split(":", 2);
		String header = Variables.headerOf(name);
		if (parts.length == 2) {
			return switch (parts[0].toUpperCase(Locale.ROOT)) {
				case "HTTP" -> (run) -> run.header(parts[1]);
				case "ENV" -> notingIf(!parts[1].equalsIgnoreCase("REDIRECT_STATUS"),
						(run) -> Variables.environment(run.request, parts[1]));
				case "SSL" -> {
					Function<Request, String> variable = Variables.ssl(parts[1]);
					yield notingIf(!parts[1].equalsIgnoreCase("HTTPS"), (run) -> variable.apply(run.request));
				}
				case "LA-U" -> {
					this.looksAhead = true;
					Function<Request, String> variable = Variables.named(parts[1]);
					yield notingIf(Variance.isBeyondUrl(parts[1]), (run) -> run.lookAhead(variable));
				}
				default -> unknown(name);
			};
		}
		if (name.matches("(?i)(REQUEST|SCRIPT)_FILENAME")) {
			return (run) -> run.target;
		}
		if (!Variables.exists(name)) {
			return unknown(name);
		}
		Function<Request, String> variable = Variables.named(name);
		return (header != null) ? (run) -> run.header(header)
				: notingIf(Variance.isBeyondUrl(name), (run) -> variable.apply(run.request));
	}

	private static Function<RuleSetRun, String> notingIf(boolean beyondUrl, Function<RuleSetRun, String> value) {
		return !beyondUrl ? value : (run) -> {
			Variance.note(run.request);
			return value.apply(run);
		};
	}

	/** httpd takes any name, and real files rely on that. */
	private Function<RuleSetRun, String> unknown(String name) {
		this.unknown.add(name);
		return (run) -> "";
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

	String expand(RuleSetRun run) {
		return expand(run, UnaryOperator.identity(), (before, filledIn, fromRequest) -> {
		});
	}

	String expand(RuleSetRun run, UnaryOperator<String> backReferences, Observer observer) {
		StringBuilder result = new StringBuilder();
		for (Part part : this.parts) {
			String value = part.isBackReference() ? backReferences.apply(part.value().apply(run))
					: part.value().apply(run);
			observer.accept(result.append(part.literal()), value, part.fromRequest().test(run));
			result.append(value);
			Assert.state(result.length() <= LONGEST_RESULT, "A rewrite rule makes a text of more than 1 MB");
		}
		return result.toString();
	}

	/** Is told of each value, and of all that stands before it. */
	interface Observer {

		void accept(CharSequence before, String value, boolean fromRequest);

	}

	private record Reference(Function<RuleSetRun, String> value, Predicate<RuleSetRun> fromRequest) {
	}

	private record Part(String literal, Function<RuleSetRun, String> value, Predicate<RuleSetRun> fromRequest,
			boolean isBackReference) {
	}

}
