package io.apachemod.expr;

import java.util.Comparator;
import java.util.function.BiPredicate;
import java.util.function.IntPredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

/**
 * Comparisons of texts, and of the numbers that they start with.
 */
public final class Comparisons {

	private static final Pattern LEADING_NUMBER = Pattern.compile("\\s*([+-]?\\d{1,18})");

	private Comparisons() {
	}

	/**
	 * Returns the test for an operator such as {@code <=} or {@code -le}, or
	 * {@code null}.
	 */
	public static @Nullable BiPredicate<String, String> named(String operator) {
		Comparator<String> order = operator.startsWith("-") ? Comparator.comparingLong(Comparisons::number)
				: Comparator.naturalOrder();
		IntPredicate sign = switch (operator) {
			case "=", "==", "-eq" -> (result) -> result == 0;
			case "!=", "-ne" -> (result) -> result != 0;
			case "<", "-lt" -> (result) -> result < 0;
			case "<=", "-le" -> (result) -> result <= 0;
			case ">", "-gt" -> (result) -> result > 0;
			case ">=", "-ge" -> (result) -> result >= 0;
			default -> null;
		};
		return (sign != null) ? (left, right) -> sign.test(order.compare(left, right)) : null;
	}

	private static long number(String text) {
		Matcher digits = LEADING_NUMBER.matcher(text);
		return digits.lookingAt() ? Long.parseLong(digits.group(1)) : 0;
	}

}
