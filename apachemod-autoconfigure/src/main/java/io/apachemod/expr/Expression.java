package io.apachemod.expr;

import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.request.Request;

/**
 * A condition or a text in httpd's expression language, compiled once. A malformed one is
 * refused with an {@link IllegalArgumentException}, so a setting's parser can compile it
 * directly.
 */
public final class Expression {

	private final String source;

	private final Function<Evaluation, String> value;

	private final boolean blocks;

	private Expression(String source, Function<Evaluation, String> value, boolean blocks) {
		this.source = source;
		this.value = value;
		this.blocks = blocks;
	}

	/**
	 * Compiles a condition, such as <code>%{HTTP_HOST} == 'example.org'</code>.
	 * @param line where it stands; an .htaccess file may not read files
	 */
	public static Expression condition(String source, Directive line) {
		return condition(source, new ExpressionParser(source, line.context().isHtaccess()));
	}

	/**
	 * Compiles a condition that stands in content, such as a page. It can make
	 * subrequests, but can neither read nor probe the file system.
	 */
	public static Expression conditionInContent(String source) {
		ExpressionParser parser = new ExpressionParser(source, false);
		Expression condition = condition(source, parser);
		Assert.isTrue(!parser.namesPaths(), "Content cannot look at the file system. Use -F, -U or -A.");
		return condition;
	}

	private static Expression condition(String source, ExpressionParser parser) {
		Predicate<Evaluation> condition = parser.wholeCondition();
		return new Expression(source, (evaluation) -> condition.test(evaluation) ? "1" : "", parser.blocks());
	}

	/**
	 * Compiles a text with variables in it, such as <code>%{md5:%{REQUEST_URI}}</code>.
	 */
	public static Expression text(String source, Directive line) {
		ExpressionParser parser = new ExpressionParser(source, line.context().isHtaccess());
		return new Expression(source, parser.wholeText(), parser.blocks());
	}

	/**
	 * Tests a condition, and adds the request headers that it looked at to the response's
	 * {@code Vary}.
	 */
	public boolean test(Request request) {
		return match(request, true).holds();
	}

	/**
	 * Tests a condition.
	 * @param vary whether the request headers that it looks at are added to the
	 * response's {@code Vary}
	 */
	public Result match(Request request, boolean vary) {
		Evaluation evaluation = new Evaluation(request, vary);
		return new Result(!this.value.apply(evaluation).isEmpty(), evaluation.groups);
	}

	/** Fills in a text. */
	public String evaluate(Request request) {
		return evaluate(request, UnaryOperator.identity());
	}

	/** Fills in a text, escaping what comes from variables and functions. */
	public String evaluate(Request request, UnaryOperator<String> escape) {
		Evaluation evaluation = new Evaluation(request, false);
		evaluation.escape = escape;
		return this.value.apply(evaluation);
	}

	/**
	 * Tells whether it looks at files. It must then be used off the event loop, as in
	 * {@code Outcome.blocking(..)}.
	 */
	public boolean blocks() {
		return this.blocks;
	}

	@Override
	public String toString() {
		return this.source;
	}

	/**
	 * What a condition came to.
	 *
	 * @param holds whether it is true
	 * @param groups the match of its last regular expression that has groups, if any
	 */
	public record Result(boolean holds, @Nullable MatchResult groups) {
	}

}
