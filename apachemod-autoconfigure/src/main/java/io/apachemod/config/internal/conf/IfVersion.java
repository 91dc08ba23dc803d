package io.apachemod.config.internal.conf;

import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

import org.springframework.util.Assert;

import io.apachemod.config.Regex;

/** The test of an IfVersion section. */
final class IfVersion {

	/** The release of httpd whose behaviour we follow. */
	private static final String VERSION = "2.4.72";

	private IfVersion() {
	}

	static boolean holds(List<String> arguments) {
		Assert.isTrue(arguments.size() == 1 || arguments.size() == 2, "Write it as: <IfVersion [[!]operator] version>");
		String written = (arguments.size() == 2) ? arguments.get(0) : "=";
		boolean negated = written.startsWith("!");
		return holds(negated ? written.substring(1) : written, arguments.get(arguments.size() - 1)) != negated;
	}

	private static boolean holds(String operator, String version) {
		if (operator.equals("~") || (operator.startsWith("=") && version.matches("/.*/"))) {
			return Regex.of(operator.equals("~") ? version : version.substring(1, version.length() - 1), false)
				.test(VERSION);
		}
		Assert.isTrue(version.matches("\\d{1,4}(\\.\\d{1,4}){0,2}"),
				() -> "'" + version + "' is no version. Write one such as 2.4.");
		int order = Arrays.compare(numbers(VERSION), numbers(version));
		return switch (operator) {
			case "=", "==" -> order == 0;
			case "<" -> order < 0;
			case "<=" -> order <= 0;
			case ">" -> order > 0;
			case ">=" -> order >= 0;
			default ->
				throw new IllegalArgumentException("'" + operator + "' is no operator. Use =, <, <=, >, >= or ~.");
		};
	}

	private static int[] numbers(String version) {
		return Arrays.copyOf(Stream.of(version.split("\\.", -1)).mapToInt(Integer::parseInt).toArray(), 3);
	}

}
