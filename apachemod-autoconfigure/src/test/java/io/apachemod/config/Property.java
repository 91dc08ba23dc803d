package io.apachemod.config;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;

import org.springframework.util.unit.DataSize;

/**
 * A property as the reference page and the IDE metadata show it.
 *
 * @param type the Java type, by which an IDE checks a value
 * @param defaultValue a boolean, a number, a text or a list of texts; empty if there is
 * none
 * @param values what may be written, where there is no list of choices
 */
record Property(String name, List<String> directives, String type, Object defaultValue, String values,
		List<String> choices, Set<Scope> scopes, Set<OverrideClass> overrides, String help) {

	static final String TEXT = "java.lang.String";

	static final String TEXTS = "java.util.List<java.lang.String>";

	static final String MAPPINGS = "java.util.List<java.util.Map<java.lang.String,java.lang.Object>>";

	/** Defaults whose declared value only stands for "nothing was said". */
	private static final Map<String, Object> IMPLIED_DEFAULTS = Map.ofEntries(Map.entry("add-default-charset", "off"),
			Map.entry("allow-override", List.of("None")), Map.entry("directory-index", List.of("index.html")),
			Map.entry("directory-index-redirect", "off"),
			Map.entry("ext-filter.options", List.of("NoLogStderr", "DebugLevel=0", "Onfail=abort")),
			Map.entry("file-etag", List.of("MTime", "Size")), Map.entry("force-language-priority", List.of("Prefer")),
			Map.entry("options", List.of("FollowSymLinks")), Map.entry("order", List.of("deny", "allow")),
			Map.entry("satisfy", List.of("all")));

	static Property of(Setting<?> setting) {
		Object value = setting.defaultValue();
		if (setting.form() != Setting.Form.VALUE) {
			return list(setting);
		}
		if (value instanceof Boolean) {
			return of(setting, Boolean.class.getName(), value, "true, false", List.of());
		}
		if (value instanceof Integer && !setting.range().isEmpty()) {
			return of(setting, Integer.class.getName(), value, setting.range(), List.of());
		}
		if (value instanceof Double) {
			return of(setting, Double.class.getName(), value, "A number", List.of());
		}
		if (value instanceof DataSize size) {
			return of(setting, DataSize.class.getName(), written(size),
					setting.range().isEmpty() ? "A size" : setting.range(), List.of());
		}
		if (value instanceof Duration time) {
			return of(setting, Duration.class.getName(), written(time), "A time", List.of());
		}
		if (value instanceof Enum<?> choice) {
			// Few of the enums are public, so an IDE gets text with hints
			return of(setting, TEXT, written(choice), "",
					Stream.of(choice.getDeclaringClass().getEnumConstants()).map(Property::written).toList());
		}
		return of(setting, TEXT, text(setting, value), "Text", List.of());
	}

	private static Property list(Setting<?> setting) {
		List<String> items = ((List<?>) setting.defaultValue()).stream().map((item) -> text(setting, item)).toList();
		if (!setting.argumentNames().isEmpty()) {
			return of(setting, "java.util.List<java.lang.Object>", items,
					"Lines, or mappings of " + String.join(", ", setting.argumentNames()), List.of());
		}
		return of(setting, TEXTS, items, switch (setting.form()) {
			case RULES -> "Lines";
			case CONTAINERS -> "Containers";
			default -> "Words";
		}, List.of());
	}

	private static Property of(Setting<?> setting, String type, Object value, String values, List<String> choices) {
		return new Property(setting.property(), setting.directives(), type,
				IMPLIED_DEFAULTS.getOrDefault(setting.property(), value), values, choices, setting.scopes(),
				setting.overrides(), setting.help());
	}

	/** The default's words; none if the property has no default. */
	List<String> defaultWords() {
		return ((this.defaultValue instanceof List<?> list) ? list.stream() : Stream.of(this.defaultValue))
			.map(String::valueOf)
			.filter((word) -> !word.isEmpty())
			.toList();
	}

	private static String text(Setting<?> setting, Object value) {
		if (value instanceof String || value instanceof Number) {
			return value.toString();
		}
		if (value.equals(Optional.empty()) || value.equals(Map.of())
				|| (value instanceof Collection<?> items && items.isEmpty())) {
			return "";
		}
		throw new IllegalStateException("Teach Property how a user writes the default of " + setting);
	}

	private static String written(Enum<?> choice) {
		return choice.name().toLowerCase(Locale.ROOT).replace('_', '-');
	}

	private static String written(DataSize size) {
		return inLargestUnit(size.toBytes(), List.of("B", "KB", "MB", "GB", "TB"), 1024, 1024, 1024, 1024);
	}

	private static String written(Duration time) {
		return time.isZero() ? "0s"
				: inLargestUnit(time.toMillis(), List.of("ms", "s", "m", "h", "d"), 1000, 60, 60, 24);
	}

	private static String inLargestUnit(long amount, List<String> units, int... steps) {
		int unit = 0;
		while (unit < steps.length && amount != 0 && amount % steps[unit] == 0) {
			amount /= steps[unit++];
		}
		return amount + units.get(unit);
	}

}
