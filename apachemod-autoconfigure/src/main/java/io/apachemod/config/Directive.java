package io.apachemod.config;

import java.util.List;

/**
 * One line of configuration, split into words as httpd does it.
 *
 * @param name the directive, in the spelling of its declaration
 * @param arguments the words after the name, without their quotes
 */
public record Directive(String name, List<String> arguments) {

	public Directive {
		arguments = List.copyOf(arguments);
	}

	/** Returns the number of arguments. */
	public int size() {
		return this.arguments.size();
	}

	/** Returns an argument. */
	public String get(int index) {
		return this.arguments.get(index);
	}

	/**
	 * Reads an argument as one of an enum's constants, as {@link Setting#choice} does.
	 */
	public <E extends Enum<E>> E choice(int index, Class<E> type) {
		return Values.choice(get(index), type);
	}

	/** Returns the arguments from an index on. */
	public List<String> from(int index) {
		return this.arguments.subList(index, size());
	}

	/**
	 * Refuses a line with too few or too many arguments.
	 * @param syntax what to tell the user, such as {@code "type [url]"}
	 * @return this directive
	 */
	public Directive expect(int min, int max, String syntax) {
		if (size() < min || size() > max) {
			throw new IllegalArgumentException("Write it as: " + this.name + " " + syntax);
		}
		return this;
	}

}
