package io.apachemod.expr;

import java.util.List;
import java.util.Locale;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.MatchResult;

import io.apachemod.config.Names;
import io.apachemod.config.Regex;
import io.apachemod.request.Request;

/** The tests of the expression language. */
final class Operators {

	private static final List<String> NAMED = List.of("-eq", "-ne", "-lt", "-le", "-gt", "-ge", "-in", "-ipmatch",
			"-strmatch", "-strcmatch", "-fnmatch");

	private Operators() {
	}

	static BiPredicate<Request, String> unary(String operator) {
		return switch (operator) {
			case "-n" -> (request, text) -> !text.isEmpty();
			case "-z" -> (request, text) -> text.isEmpty();
			case "-T" ->
				(request, text) -> !List.of("", "0", "off", "false", "no").contains(text.toLowerCase(Locale.ROOT));
			default -> FileTests.named(operator);
		};
	}

	static Predicate<Evaluation> matches(Function<Evaluation, String> left, Regex regex) {
		return (evaluation) -> {
			MatchResult match = regex.find(left.apply(evaluation));
			if (match != null && match.groupCount() > 0) {
				evaluation.groups = match;
			}
			return match != null;
		};
	}

	static Predicate<Evaluation> binary(String operator, Function<Evaluation, String> left,
			Function<Evaluation, String> right) {
		String name = operator.toLowerCase(Locale.ROOT);
		Function<String, Predicate<String>> compiler = switch (name) {
			case "-ipmatch" -> (range) -> IpRange.parse(range)::contains;
			case "-strmatch", "-strcmatch", "-fnmatch" ->
				(glob) -> Regex.ofWildcards(glob, name.equals("-fnmatch"), name.equals("-strcmatch"))::test;
			default -> {
				BiPredicate<String, String> comparison = Comparisons.named(name.matches("[a-z]+") ? "-" + name : name);
				if (comparison == null) {
					throw new IllegalArgumentException(Names.unknown("operator", operator, NAMED));
				}
				yield (other) -> (text) -> comparison.test(text, other);
			}
		};
		if (right instanceof ExpressionParser.Constant constant) {
			Predicate<String> test = compiler.apply(constant.text());
			return (evaluation) -> test.test(left.apply(evaluation));
		}
		return (evaluation) -> {
			String text = left.apply(evaluation);
			return compiler.apply(right.apply(evaluation)).test(text);
		};
	}

}
