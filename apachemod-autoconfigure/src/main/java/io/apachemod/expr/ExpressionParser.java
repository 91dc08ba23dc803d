package io.apachemod.expr;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Regex;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.Variance;
import io.apachemod.support.internal.tls.TlsVariables;

/** A recursive-descent parser that gives closures. */
final class ExpressionParser {

	private static final int DEEPEST = 64;

	private static final Pattern NAME = Pattern.compile("[A-Za-z_]\\w*");

	private static final Pattern NUMBER = Pattern.compile("-?\\d+");

	private static final Pattern GROUP = Pattern.compile("\\$\\d");

	private static final Pattern UNARY = Pattern.compile("-[A-Za-z](?!\\w)");

	private static final Pattern BINARY = Pattern.compile("=~|!~|==|!=|<=|>=|[=<>]|-?[A-Za-z]+");

	private static final Pattern OCTAL = Pattern.compile("[0-3]?[0-7]{1,2}");

	private static final Pattern REGEX_START = Pattern.compile("/|m[^\\w\\s]");

	private final String source;

	private final boolean restricted;

	private int position;

	private int depth;

	private boolean blocks;

	private boolean namesPaths;

	ExpressionParser(String source, boolean restricted) {
		this.source = source;
		this.restricted = restricted;
	}

	boolean blocks() {
		return this.blocks;
	}

	/** Tells whether it goes to the file system directly, past the access rules. */
	boolean namesPaths() {
		return this.namesPaths;
	}

	Predicate<Evaluation> wholeCondition() {
		Predicate<Evaluation> condition = disjunction();
		skipSpace();
		require(this.position == this.source.length(), "&&, || or the end");
		return condition;
	}

	Function<Evaluation, String> wholeText() {
		return textUntil((char) 0);
	}

	private Predicate<Evaluation> disjunction() {
		List<Predicate<Evaluation>> parts = new ArrayList<>();
		do {
			parts.add(conjunction());
		}
		while (take("||") || take("or"));
		return (parts.size() == 1) ? parts.get(0)
				: (evaluation) -> parts.stream().anyMatch((part) -> part.test(evaluation));
	}

	private Predicate<Evaluation> conjunction() {
		List<Predicate<Evaluation>> parts = new ArrayList<>();
		do {
			parts.add(nested(this::term));
		}
		while (take("&&") || take("and"));
		return (parts.size() == 1) ? parts.get(0)
				: (evaluation) -> parts.stream().allMatch((part) -> part.test(evaluation));
	}

	private Predicate<Evaluation> term() {
		if (take("!") || take("not")) {
			return nested(this::term).negate();
		}
		if (take("(")) {
			Predicate<Evaluation> inner = disjunction();
			require(take(")"), "')'");
			return inner;
		}
		if (take("true")) {
			return (evaluation) -> true;
		}
		if (take("false")) {
			return (evaluation) -> false;
		}
		String unary = token(UNARY);
		if (unary == null) {
			return comparison(word());
		}
		Function<Evaluation, String> operand = word();
		if (unary.equals("-R")) {
			return Operators.binary("-ipmatch", variable("REMOTE_ADDR"), operand);
		}
		this.blocks |= FileTests.isOne(unary);
		this.namesPaths |= FileTests.isOne(unary) && !List.of("-F", "-U", "-A").contains(unary);
		BiPredicate<Request, String> test = Operators.unary(unary);
		return (evaluation) -> test.test(evaluation.request, operand.apply(evaluation));
	}

	private Predicate<Evaluation> comparison(Function<Evaluation, String> left) {
		String operator = token(BINARY);
		if (operator == null) {
			throw expected("an operator");
		}
		if (operator.equals("=~") || operator.equals("!~")) {
			Predicate<Evaluation> matches = Operators.matches(left, regex());
			return operator.equals("=~") ? matches : matches.negate();
		}
		if (!operator.equals("in") && !operator.equals("-in")) {
			return Operators.binary(operator, left, word());
		}
		require(take("{"), "'{'");
		List<Function<Evaluation, String>> list = new ArrayList<>();
		do {
			list.add(word());
		}
		while (take(","));
		require(take("}"), "'}'");
		return (evaluation) -> {
			String value = left.apply(evaluation);
			return list.stream().anyMatch((member) -> member.apply(evaluation).equals(value));
		};
	}

	private Regex regex() {
		String start = token(REGEX_START);
		if (start == null) {
			throw expected("a regular expression such as /text/ or m#text#");
		}
		char delimiter = start.charAt(start.length() - 1);
		int from = this.position;
		while (this.position < this.source.length() && this.source.charAt(this.position) != delimiter) {
			this.position += (this.source.charAt(this.position) == '\\') ? 2 : 1;
		}
		require(this.position < this.source.length(), "'" + delimiter + "'");
		String pattern = this.source.substring(from, this.position++);
		return Regex.of(pattern, takeHere("i"));
	}

	private Function<Evaluation, String> word() {
		List<Function<Evaluation, String>> parts = new ArrayList<>();
		do {
			parts.add(nested(this::atom));
		}
		while (take("."));
		return concat(parts);
	}

	private Function<Evaluation, String> atom() {
		if (take("'") || take("\"")) {
			return textUntil(this.source.charAt(this.position - 1));
		}
		String number = token(NUMBER);
		if (number != null) {
			return new Constant(number);
		}
		Function<Evaluation, String> reference = reference();
		if (reference != null) {
			return reference;
		}
		String name = token(NAME);
		if (name == null || !take("(")) {
			throw expected("a quoted text, a number, a %{VARIABLE} or a function");
		}
		Function<Evaluation, String> argument = word();
		require(take(")"), "')'");
		return call(name, argument);
	}

	/**
	 * Reads a variable, a function in its spelling for texts, or a back-reference, if one
	 * is next.
	 */
	private @Nullable Function<Evaluation, String> reference() {
		String group = tokenHere(GROUP);
		if (group != null) {
			return (evaluation) -> Regex.group(evaluation.groups, group.charAt(1) - '0');
		}
		if (!takeHere("%{")) {
			return null;
		}
		String name = tokenHere(NAME);
		if (name == null) {
			throw expected("a name");
		}
		if (takeHere(":")) {
			return call(name, nested(() -> textUntil('}')));
		}
		require(takeHere("}"), "'}'");
		return variable(name);
	}

	private static Function<Evaluation, String> variable(String name) {
		String header = Variables.headerOf(name);
		Function<Request, String> variable = TlsVariables.isOne(name) ? Variables.ssl(name) : Variables.named(name);
		if (header != null) {
			return (evaluation) -> evaluation.header(header);
		}
		return notingIf(Variance.isBeyondUrl(name), (evaluation) -> variable.apply(evaluation.request));
	}

	private static Function<Evaluation, String> notingIf(boolean beyondUrl, Function<Evaluation, String> value) {
		return !beyondUrl ? value : (evaluation) -> {
			Variance.note(evaluation.request);
			return value.apply(evaluation);
		};
	}

	private Function<Evaluation, String> call(String name, Function<Evaluation, String> argument) {
		BiFunction<Evaluation, String, String> function = Functions.named(name);
		if (Functions.readsFiles(name)) {
			Assert.isTrue(!this.restricted, () -> "The function " + name + " cannot be used in an .htaccess file.");
			this.blocks = true;
			this.namesPaths = true;
		}
		return notingIf(name.matches("(?i)req_novary|reqenv|v|note|env|ssl"),
				(evaluation) -> function.apply(evaluation, argument.apply(evaluation)));
	}

	/**
	 * @param end zero for the end of the source
	 */
	private Function<Evaluation, String> textUntil(char end) {
		List<Function<Evaluation, String>> parts = new ArrayList<>();
		StringBuilder literal = new StringBuilder();
		while (this.position < this.source.length() && this.source.charAt(this.position) != end) {
			Function<Evaluation, String> reference = reference();
			if (reference == null) {
				literal.append(takeHere("\\") ? escaped() : this.source.charAt(this.position++));
				continue;
			}
			parts.add(new Constant(literal.toString()));
			parts.add((end == 0) ? (evaluation) -> evaluation.escape.apply(reference.apply(evaluation)) : reference);
			literal.setLength(0);
		}
		require(end == 0 || takeHere(String.valueOf(end)), "a closing " + end);
		parts.add(new Constant(literal.toString()));
		return concat(parts);
	}

	private char escaped() {
		String octal = tokenHere(OCTAL);
		if (octal != null) {
			return (char) Integer.parseInt(octal, 8);
		}
		require(this.position < this.source.length(), "a character after the backslash");
		char c = this.source.charAt(this.position++);
		return ("nrtbf".indexOf(c) >= 0) ? "\n\r\t\b\f".charAt("nrtbf".indexOf(c)) : c;
	}

	private static Function<Evaluation, String> concat(List<Function<Evaluation, String>> parts) {
		return (parts.size() == 1) ? parts.get(0)
				: (evaluation) -> parts.stream().map((part) -> part.apply(evaluation)).collect(Collectors.joining());
	}

	private <T> T nested(Supplier<T> part) {
		Assert.isTrue(++this.depth <= DEEPEST, "The expression is nested more than " + DEEPEST + " deep.");
		T result = part.get();
		this.depth--;
		return result;
	}

	private boolean take(String text) {
		skipSpace();
		int end = this.position + text.length();
		boolean cutsName = Character.isLetter(text.charAt(0)) && end < this.source.length()
				&& (Character.isLetterOrDigit(this.source.charAt(end)) || this.source.charAt(end) == '_');
		return !cutsName && takeHere(text);
	}

	private boolean takeHere(String text) {
		boolean next = this.source.startsWith(text, this.position);
		this.position += next ? text.length() : 0;
		return next;
	}

	private @Nullable String token(Pattern token) {
		skipSpace();
		return tokenHere(token);
	}

	private @Nullable String tokenHere(Pattern token) {
		Matcher matcher = token.matcher(this.source).region(this.position, this.source.length());
		if (!matcher.lookingAt()) {
			return null;
		}
		this.position = matcher.end();
		return matcher.group();
	}

	private void skipSpace() {
		while (this.position < this.source.length() && Character.isWhitespace(this.source.charAt(this.position))) {
			this.position++;
		}
	}

	private void require(boolean found, String what) {
		if (!found) {
			throw expected(what);
		}
	}

	private IllegalArgumentException expected(String what) {
		return new IllegalArgumentException("Expected " + what + " at character "
				+ (Math.min(this.position, this.source.length()) + 1) + " of: " + this.source);
	}

	/**
	 * A word that is known at start-up, so that a pattern in it is compiled, and checked,
	 * only once.
	 */
	record Constant(String text) implements Function<Evaluation, String> {

		@Override
		public String apply(Evaluation evaluation) {
			return this.text;
		}

	}

}
