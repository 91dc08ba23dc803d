package io.apachemod.config.internal;

import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Directive;
import io.apachemod.config.InvalidConfigurationException;

/**
 * A directive as it was written.
 *
 * @param children the lines in a container; {@code null} for a plain line
 */
record Line(String name, List<String> arguments, String raw, @Nullable List<Line> children, String place) {

	static Line parse(String name, String raw, @Nullable List<Line> children, String place) {
		return new Line(name, Words.split(raw), raw, children, place);
	}

	static Line of(String name, List<String> arguments, String place) {
		return new Line(name, arguments,
				arguments.stream()
					.map((word) -> word.contains(" ") ? "\"" + word + "\"" : word)
					.collect(Collectors.joining(" ")),
				null, place);
	}

	List<Line> body() {
		return Objects.requireNonNullElse(this.children, List.of());
	}

	String lowerName() {
		return this.name.toLowerCase(Locale.ROOT);
	}

	Directive toDirective(String name, Place where) {
		return new Directive(name, this.arguments, this.raw,
				body().stream().map((child) -> child.toDirective(child.name, where.at(child.place))).toList(), where);
	}

	/** Returns the one argument. */
	String only(String syntax) {
		if (this.arguments.size() != 1) {
			throw invalid("Write it as: " + this.name + " " + syntax);
		}
		return this.arguments.get(0);
	}

	InvalidConfigurationException invalid(String problem) {
		return new InvalidConfigurationException(this.place, problem, null);
	}

}
