package io.apachemod.mod.auth;

import java.util.List;
import java.util.Locale;

import io.apachemod.config.Directive;
import io.apachemod.config.Names;
import io.apachemod.config.Setting;

/** One {@code Require} line. */
enum Requirement {

	ALL_GRANTED, ALL_DENIED, VALID_USER;

	static final Setting<List<Requirement>> REQUIRE = Setting.rules("require", Requirement::parse)
		.directive("Require")
		.merging((outer, inner) -> inner)
		.help("Who may have a resource: 'valid-user', 'all granted' or 'all denied'. One line that holds is enough, and an inner scope's lines replace the outer ones.");

	private static Requirement parse(Directive line) {
		String text = String.join(" ", line.arguments());
		return switch (text.toLowerCase(Locale.ROOT)) {
			case "all granted" -> ALL_GRANTED;
			case "all denied" -> ALL_DENIED;
			case "valid-user" -> VALID_USER;
			default -> throw new IllegalArgumentException(
					Names.unknown("requirement", text, List.of("all granted", "all denied", "valid-user")));
		};
	}

}
