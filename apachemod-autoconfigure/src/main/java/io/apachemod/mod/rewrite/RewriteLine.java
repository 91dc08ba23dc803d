package io.apachemod.mod.rewrite;

import java.io.File;
import java.util.List;
import java.util.Objects;
import java.util.function.BiPredicate;
import java.util.function.Predicate;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Names;
import io.apachemod.config.Regex;
import io.apachemod.expr.Comparisons;
import io.apachemod.expr.Escapes;
import io.apachemod.expr.Expression;
import io.apachemod.expr.FileTests;
import io.apachemod.request.Request;
import io.apachemod.support.internal.httpd.SpecialVariables;
import io.apachemod.support.internal.httpd.SpecialVariables.Phase;

/** A RewriteRule or a RewriteCond. They share one list, since their order binds them. */
sealed interface RewriteLine {

	/**
	 * A word ends at a space that is neither quoted nor escaped, and keeps its
	 * backslashes.
	 */
	Pattern WORD = Pattern.compile("\"([^\"]*+)\"?|'([^']*+)'?|((?:\\\\\\s|\\S)++)");

	Stream<RewriteTemplate> templates();

	boolean blocks();

	Directive line();

	static List<String> words(Directive line) {
		return WORD.matcher(line.raw())
			.results()
			.map((word) -> Regex.group(word, 1) + Regex.group(word, 2) + Regex.group(word, 3))
			.toList();
	}

	static RewriteLine parse(Directive line) {
		List<String> words = words(line);
		boolean rule = line.name().equals("RewriteRule");
		Assert.isTrue(words.size() >= 2,
				() -> "Write it as: " + line.name() + (rule ? " pattern substitution" : " text pattern") + " [flags]");
		String flags = (words.size() > 2) ? words.get(2) : null;
		RewriteLine parsed = rule ? Rule.parse(words.get(0), words.get(1), new RuleFlags(flags), line)
				: Cond.parse(words.get(0), words.get(1), RuleFlags.split(flags), line);
		parsed.templates()
			.flatMap((template) -> template.unknownVariables().stream())
			.forEach((name) -> line.context().skip("%{" + name + "} (no such variable, so it is empty)"));
		return parsed;
	}

	/**
	 * A rule, whose substitution is {@code null} for a dash.
	 */
	record Rule(Regex pattern, boolean negated, @Nullable RewriteTemplate substitution, RuleFlags flags,
			boolean namesDirectory, Directive line) implements RewriteLine {

		/** As in the pattern of a controller's route. */
		private static final Pattern VARIABLE_SEGMENT = Pattern.compile("/\\{[*A-Za-z_]");

		/** Tells whether the rule sends a request on without the client's query. */
		boolean dropsQuery() {
			return this.substitution != null && !this.flags.has("R")
					&& (this.flags.has("QSD") || (this.substitution.hasLiteral("?") && !this.flags.has("QSA")));
		}

		static Rule parse(String pattern, String substitution, RuleFlags flags, Directive line) {
			boolean negated = pattern.startsWith("!");
			if (VARIABLE_SEGMENT.matcher(pattern).find()) {
				Assert.isTrue(!line.context().isProperty(), () -> "'" + pattern
						+ "' is read as a regular expression. Write ([^/]+) for a segment, or \\{ for a brace.");
				line.context().skip("the braces in " + pattern + " (they match only themselves, as in httpd)");
			}
			Phase phase = line.context().scope().isServerWide() ? Phase.BEFORE_MAPPING : Phase.FIXUPS;
			flags.templates("E")
				.forEach((change) -> SpecialVariables.check(change.fixedStart().split(":", 2)[0], phase, line));
			boolean answers = flags.status != 0 && flags.status / 100 != 3;
			RewriteTemplate template = (answers || substitution.equals("-")) ? null : new RewriteTemplate(substitution);
			if (flags.has("P") && !answers) {
				ProxyFlag.requireUpstream(substitution, flags);
			}
			String fixed = (template != null) ? template.fixedStart().replaceFirst("(?s)(?<![^/])[^/?]*+(\\?.*)?$", "")
					: "";
			return new Rule(Regex.of(pattern.substring(negated ? 1 : 0), flags.has("NC")), negated, template, flags,
					fixed.matches("/[^/]+/.+") && new File(fixed).isDirectory(), line);
		}

		@Override
		public Stream<RewriteTemplate> templates() {
			return Stream.concat(Stream.ofNullable(this.substitution), this.flags.templates());
		}

		@Override
		public boolean blocks() {
			return false;
		}

	}

	record Cond(RewriteTemplate input, BiPredicate<RuleSetRun, String> test, boolean or, boolean vary, boolean blocks,
			Directive line) implements RewriteLine {

		private static final Pattern COMPARISON = Pattern.compile("(<=|>=|[<>=]|-(?:eq|ne|lt|le|gt|ge))(.+)",
				Pattern.DOTALL);

		static Cond parse(String input, String written, List<String> flags, Directive line) {
			flags.forEach((flag) -> Assert.isTrue(flag.matches("(?i)NC|nocase|OR|ornext|NV|novary"),
					() -> Names.unknown("flag", flag, List.of("NC", "OR", "NV"))));
			Predicate<String> has = (names) -> flags.stream().anyMatch((flag) -> flag.matches("(?i)" + names));
			boolean vary = !has.test("NV|novary");
			if (input.equalsIgnoreCase("expr")) {
				Expression expression = Expression.condition(written, line);
				return new Cond(new RewriteTemplate(""), (run, text) -> run.keep(expression.match(run.request, vary)),
						has.test("OR|ornext"), vary, expression.blocks(), line);
			}
			boolean negated = written.startsWith("!");
			String pattern = written.substring(negated ? 1 : 0).replaceFirst("^-l$", "-L");
			BiPredicate<RuleSetRun, String> test = test(pattern, has.test("NC|nocase"), negated);
			return new Cond(new RewriteTemplate(input), negated ? test.negate() : test, has.test("OR|ornext"), vary,
					isFileTest(pattern), line);
		}

		private static boolean isFileTest(String pattern) {
			return FileTests.isOne(pattern) && !pattern.matches("-[eA]");
		}

		private static BiPredicate<RuleSetRun, String> test(String pattern, boolean ignoreCase, boolean negated) {
			if (isFileTest(pattern)) {
				BiPredicate<Request, String> test = FileTests.named(pattern);
				return (run, text) -> test.test(run.request, text);
			}
			Matcher comparison = COMPARISON.matcher(pattern);
			if (!comparison.matches()) {
				Regex regex = Regex.of(pattern, ignoreCase);
				return (run, text) -> {
					MatchResult match = regex.find(text);
					return run.keep(new Expression.Result(match != null, negated ? null : match));
				};
			}
			BiPredicate<String, String> test = Objects.requireNonNull(Comparisons.named(comparison.group(1)));
			String other = comparison.group(2).equals("\"\"") ? "" : comparison.group(2);
			if (ignoreCase || comparison.group(1).startsWith("-")) {
				return (run, text) -> test.test(Escapes.lowerCase(text), Escapes.lowerCase(other));
			}
			// httpd puts a shorter text first, unless it ignores case
			return (run, text) -> (text.length() == other.length()) ? test.test(text, other)
					: test.test((text.length() < other.length()) ? "a" : "c", "b");
		}

		@Override
		public Stream<RewriteTemplate> templates() {
			return Stream.of(this.input);
		}

	}

}
