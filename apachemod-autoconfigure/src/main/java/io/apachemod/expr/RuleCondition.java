package io.apachemod.expr;

import java.util.function.Predicate;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Directive;
import io.apachemod.request.Request;

/**
 * The {@code env=[!]name} or {@code expr=condition} at the end of a rule.
 *
 * @param test tells whether the rule holds for a request
 * @param blocks whether that looks at files
 */
public record RuleCondition(Predicate<Request> test, boolean blocks) {

	/** The condition of a rule that has none. */
	public static final RuleCondition ALWAYS = new RuleCondition((request) -> true, false);

	/**
	 * Reads a condition.
	 * @param vary whether the request headers that it looks at are added to the
	 * response's {@code Vary}
	 */
	public static RuleCondition parse(String clause, Directive line, boolean vary) {
		if (StringUtils.startsWithIgnoreCase(clause, "expr=")) {
			Expression expression = Expression.condition(clause.substring(5), line);
			return new RuleCondition((request) -> expression.match(request, vary).holds(), expression.blocks());
		}
		Assert.isTrue(clause.matches("(?i)env=!?[^!].*"),
				() -> "'" + clause + "' is no condition. Write env=[!]name or \"expr=condition\".");
		boolean negated = clause.charAt(4) == '!';
		String name = clause.substring(negated ? 5 : 4);
		return new RuleCondition((request) -> request.env().containsHeader(name) != negated, false);
	}

}
