package io.apachemod.mod.auth;

import java.util.List;
import java.util.Locale;

import io.apachemod.config.Directive;
import io.apachemod.config.Names;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * One {@code Require} line.
 *
 * @param context tells the methods that it is for
 */
record Requirement(Kind kind, Directive.Context context) {

	static final Setting<List<Requirement>> REQUIRE = Setting.rules("require", Requirement::parse)
		.directive("Require")
		.override(OverrideClass.AUTH_CONFIG)
		.merging((outer, inner) -> inner)
		.help("Who may have a resource: 'valid-user', 'all granted' or 'all denied'. One line that holds is enough, and an inner scope's lines replace the outer ones.");

	private static Requirement parse(Directive line) {
		String text = String.join(" ", line.arguments());
		return new Requirement(switch (text.toLowerCase(Locale.ROOT)) {
			case "all granted" -> Kind.ALL_GRANTED;
			case "all denied" -> Kind.ALL_DENIED;
			case "valid-user" -> Kind.VALID_USER;
			default -> throw new IllegalArgumentException(
					Names.unknown("requirement", text, List.of("all granted", "all denied", "valid-user")));
		}, line.context());
	}

	static Outcome check(Request request) {
		List<Requirement> lines = request.config().get(REQUIRE);
		List<Kind> kinds = lines.isEmpty() ? List.of()
				: lines.stream().filter((line) -> line.context.isFor(request.method())).map(Requirement::kind).toList();
		if (kinds.isEmpty() || kinds.contains(Kind.ALL_GRANTED)) {
			return Outcome.DECLINED;
		}
		if (!kinds.contains(Kind.VALID_USER)) {
			return Outcome.status(403);
		}
		request.requireAuthentication();
		return Outcome.DECLINED;
	}

	enum Kind {

		ALL_GRANTED, ALL_DENIED, VALID_USER

	}

}
