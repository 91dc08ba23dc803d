package io.apachemod.config.internal.directives;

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
public record DirectiveLine(String name, List<String> arguments, String raw, @Nullable List<DirectiveLine> children,
		String place) {

	public static DirectiveLine parse(String name, String raw, @Nullable List<DirectiveLine> children, String place) {
		return new DirectiveLine(name, ArgumentSplitter.split(raw), raw, children, place);
	}

	public static DirectiveLine of(String name, List<String> arguments, String place) {
		return new DirectiveLine(name, arguments,
				arguments.stream()
					.map((word) -> word.contains(" ") ? "\"" + word + "\"" : word)
					.collect(Collectors.joining(" ")),
				null, place);
	}

	public List<DirectiveLine> body() {
		return Objects.requireNonNullElse(this.children, List.of());
	}

	public String lowerName() {
		return this.name.toLowerCase(Locale.ROOT);
	}

	Directive toDirective(String name, DirectiveContext where) {
		return new Directive(name, this.arguments, this.raw,
				body().stream().map((child) -> child.toDirective(child.name, where.at(child.place))).toList(), where);
	}

	/** Returns the one argument. */
	public String only(String syntax) {
		if (this.arguments.size() != 1) {
			throw invalid("Write it as: " + this.name + " " + syntax);
		}
		return this.arguments.get(0);
	}

	public InvalidConfigurationException invalid(String problem) {
		return new InvalidConfigurationException(this.place, problem, null);
	}

}
