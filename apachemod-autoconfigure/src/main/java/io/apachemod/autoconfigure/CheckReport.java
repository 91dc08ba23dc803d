package io.apachemod.autoconfigure;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.util.StringUtils;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.engine.internal.ConfigurationCheck;

/** Words the report of {@code --apachemod.check}. */
final class CheckReport {

	private static final int WIDEST_PATH = 40;

	private CheckReport() {
	}

	static String of(ConfigurationCheck check) {
		List<String> lines = new ArrayList<>();
		if (!check.published().isEmpty()) {
			lines.add("What is published where, subject to the access rules:");
			check.published().forEach((server, published) -> {
				lines.add("  " + StringUtils.capitalize(server));
				int width = published.stream().mapToInt((line) -> line.path().length()).max().orElse(0);
				published.forEach((line) -> lines.add("    " + line.path()
						+ " ".repeat(Math.max(0, Math.min(width, WIDEST_PATH) - line.path().length())) + "  "
						+ line.target()));
			});
			lines.add("");
		}
		lines.add("What has no effect:" + (check.skipped().isEmpty() ? " nothing." : ""));
		check.skipped().forEach((skipped) -> lines.add("    " + skipped));
		lines.add("");
		lines.add("What is refused:" + (check.refused().isEmpty() ? " nothing." : ""));
		if (!check.refused().isEmpty()) {
			lines.add(list(check.refused()));
		}
		return String.join(System.lineSeparator(), lines);
	}

	static String list(List<InvalidConfigurationException> mistakes) {
		return mistakes.stream()
			.flatMap((mistake) -> Stream.concat(Stream.of("    " + mistake.place()),
					mistake.problem().lines().map((line) -> "        " + line)))
			.collect(Collectors.joining(System.lineSeparator()));
	}

}
