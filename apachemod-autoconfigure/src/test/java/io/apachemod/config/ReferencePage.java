package io.apachemod.config;

import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.util.StringUtils;

/** Writes docs/reference.md. */
final class ReferencePage {

	private static final String INTRODUCTION = """
			# Reference

			<!-- Generated from the Setting declarations. CONTRIBUTING.md has the command. -->

			Every property, below `apachemod`, with the directives that set it in httpd's syntax. [Configuration](configuration.md) says
			how scopes merge.

			| Column | Says |
			|---|---|
			| Default | What holds where no scope sets the property. Empty means unset |
			| Values | Both ends of a range are allowed. Sizes and times take units (`8KB`, `1h`); a bare number is bytes or seconds unless the meaning says otherwise. Words, lines and containers are YAML lists, the last two in httpd's spelling |
			| Scopes | Where it may stand: `server` (the top level), `virtual-host`, `directory`, `files`, `location`, `condition`, `proxy`, or all of them |
			| .htaccess | The `AllowOverride` classes, any of which lets the directive stand in an .htaccess file |

			""";

	private static final String TABLE_HEAD = """
			| Property | Directives | Default | Values | Scopes | .htaccess | Meaning |
			|---|---|---|---|---|---|---|
			""";

	private ReferencePage() {
	}

	static String of(Map<String, List<Property>> modules) {
		StringBuilder page = new StringBuilder(INTRODUCTION);
		page.append(joined(modules.keySet(), (module) -> "[" + module + "](#" + module + ")")).append('\n');
		modules.forEach((module, properties) -> {
			page.append("\n## ").append(module).append("\n\n").append(TABLE_HEAD);
			properties.forEach((property) -> page.append(row(property)));
		});
		return page.toString();
	}

	private static String row(Property property) {
		return Stream
			.of(code(property.name()), String.join(", ", property.directives()),
					joined(property.defaultWords(), ReferencePage::code),
					property.choices().isEmpty() ? property.values() : joined(property.choices(), ReferencePage::code),
					scopes(property.scopes()), overrides(property.overrides()),
					property.help().replaceAll("[\\\\<*`$]", "\\\\$0"))
			.map((cell) -> cell.replace("|", "\\|"))
			.collect(Collectors.joining(" | ", "| ", " |\n"));
	}

	private static String scopes(Set<Scope> scopes) {
		return (scopes.size() == Scope.values().length) ? "all" : joined(scopes.stream().sorted().toList(),
				(scope) -> scope.name().toLowerCase(Locale.ROOT).replace('_', '-'));
	}

	private static String overrides(Set<OverrideClass> classes) {
		return (classes.size() == OverrideClass.values().length) ? "any"
				: joined(classes.stream().sorted().toList(),
						(override) -> Stream.of(override.name().toLowerCase(Locale.ROOT).split("_", -1))
							.map(StringUtils::capitalize)
							.collect(Collectors.joining()));
	}

	private static String code(String text) {
		return "`" + text + "`";
	}

	private static <T> String joined(Collection<T> items, Function<T, String> text) {
		return items.stream().map(text).collect(Collectors.joining(", "));
	}

}
