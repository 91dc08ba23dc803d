package io.apachemod.autoconfigure;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.util.StringUtils;

import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.engine.internal.ConfigurationCheck;

/** Words the report of {@code --apachemod.check}. */
final class CheckReport {

	private static final int WIDEST_PATH = 40;

	private static final Pattern PLACE = Pattern.compile("\\S+ \\((.*), line (\\d+)\\)");

	private CheckReport() {
	}

	static String of(ConfigurationCheck check) {
		List<String> lines = new ArrayList<>();
		if (!check.published().isEmpty()) {
			lines.add(
					"What is published where, subject to the access rules. A line gets only what those above it leave:");
			check.published().forEach((server, published) -> {
				lines.add("  " + StringUtils.capitalize(server));
				int width = published.stream().mapToInt((line) -> line.path().length()).max().orElse(0);
				published.forEach((line) -> lines.add("    " + line.path()
						+ " ".repeat(Math.max(0, Math.min(width, WIDEST_PATH) - line.path().length())) + "  "
						+ line.target()));
			});
			lines.add("");
		}
		lines.add("What has no effect:" + (check.skipped().names().isEmpty() ? " nothing." : ""));
		for (String what : check.skipped().names()) {
			lines.add("    " + what);
			byFile(check.skipped().placesOf(what)).forEach((places) -> lines.add("        " + places));
		}
		lines.add("");
		if (!check.overridable().isEmpty()) {
			lines.add(
					"What is not checked: the .htaccess files in and below these. A mistake in one is a 500 for its directory.");
			check.overridable().forEach((section) -> lines.add("    " + StringUtils.capitalize(section)));
			lines.add("");
		}
		lines.add("What is refused:" + (check.refused().isEmpty() ? " nothing." : ""));
		if (!check.refused().isEmpty()) {
			lines.add(list(check.refused()));
		}
		return String.join(System.lineSeparator(), lines);
	}

	/** A stock file has dozens of lines of one kind, which share a row. */
	private static Stream<String> byFile(Set<String> places) {
		Map<String, List<String>> numbers = new LinkedHashMap<>();
		for (String place : places) {
			Matcher parts = PLACE.matcher(place);
			boolean inFile = parts.matches();
			numbers.computeIfAbsent(inFile ? parts.group(1) : place, (absent) -> new ArrayList<>())
				.addAll(inFile ? List.of(parts.group(2)) : List.of());
		}
		return numbers.entrySet().stream().map((file) -> file.getKey() + switch (file.getValue().size()) {
			case 0 -> "";
			case 1 -> ", line ";
			default -> ", lines ";
		} + String.join(", ", file.getValue()));
	}

	static String list(List<InvalidConfigurationException> mistakes) {
		return mistakes.stream()
			.flatMap((mistake) -> Stream.concat(Stream.of("    " + mistake.place()),
					mistake.problem().lines().map((line) -> "        " + line)))
			.collect(Collectors.joining(System.lineSeparator()));
	}

}
