package io.apachemod.mod.extfilter;

import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Function;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Setting;
import io.apachemod.expr.Escapes;

/**
 * What the ExtFilterOptions lines of a request come to.
 *
 * @param removeOnFailure whether a program that cannot be started is left out, and does
 * not fail the request
 */
record ProgramOptions(boolean logStderr, int debugLevel, boolean removeOnFailure) {

	static final Setting<List<List<String>>> LINES = Setting.wordRules("ext-filter.options", ProgramOptions::parse)
		.directive("ExtFilterOptions")
		.help("LogStderr or NoLogStderr, DebugLevel=n, and Onfail=abort or Onfail=remove.");

	private static final Function<Config, ProgramOptions> MERGED = ProgramOptions::merge;

	static ProgramOptions of(Config config) {
		return config.derive(MERGED);
	}

	private static List<String> parse(Directive line) {
		List<String> words = line.expect(1, "option...").arguments().stream().map(Escapes::lowerCase).toList();
		words.forEach((word) -> Assert.isTrue(word.matches("(no)?logstderr|debuglevel=\\d{1,2}|onfail=(abort|remove)"),
				() -> "'" + word + "' is no option."));
		return words;
	}

	private static ProgramOptions merge(Config config) {
		BinaryOperator<String> last = (pattern, otherwise) -> config.get(LINES)
			.stream()
			.flatMap(List::stream)
			.filter((word) -> word.matches(pattern))
			.reduce(otherwise, (earlier, later) -> later);
		return new ProgramOptions(last.apply(".*logstderr", "").equals("logstderr"),
				Integer.parseInt(last.apply("debuglevel=.*", "=0").replaceFirst(".*=", "")),
				last.apply("onfail=.*", "").endsWith("remove"));
	}

}
