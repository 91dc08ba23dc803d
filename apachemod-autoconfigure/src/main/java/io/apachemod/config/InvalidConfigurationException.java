package io.apachemod.config;

import java.util.List;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * Stops start-up: the configuration is wrong at a known place.
 */
public final class InvalidConfigurationException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final String place;

	private final String problem;

	/** Empty where this is the only one. */
	private final InvalidConfigurationException[] mistakes;

	/**
	 * Creates the exception.
	 * @param place the property or directive, and where it was written
	 * @param problem what is wrong, and what would be right
	 */
	public InvalidConfigurationException(String place, String problem, @Nullable Throwable cause) {
		super(place + ": " + problem, cause);
		this.place = place;
		this.problem = problem;
		this.mistakes = new InvalidConfigurationException[0];
	}

	private InvalidConfigurationException(List<InvalidConfigurationException> mistakes) {
		super(mistakes.stream()
			.map(Throwable::getMessage)
			.collect(Collectors.joining(System.lineSeparator(),
					"The configuration has " + mistakes.size() + " mistakes." + System.lineSeparator(), "")),
				mistakes.get(0).getCause());
		this.place = mistakes.get(0).place;
		this.problem = mistakes.get(0).problem;
		this.mistakes = mistakes.toArray(InvalidConfigurationException[]::new);
	}

	/**
	 * Joins one or more mistakes. The message tells them all, and {@link #place()} and
	 * {@link #problem()} are those of the first.
	 */
	public static InvalidConfigurationException of(List<InvalidConfigurationException> mistakes) {
		Assert.notEmpty(mistakes, "There must be a mistake");
		return (mistakes.size() == 1) ? mistakes.get(0) : new InvalidConfigurationException(
				mistakes.stream().flatMap((mistake) -> mistake.mistakes().stream()).toList());
	}

	/** Returns each mistake by itself; where there is only one, that is this one. */
	public List<InvalidConfigurationException> mistakes() {
		return (this.mistakes.length == 0) ? List.of(this) : List.of(this.mistakes);
	}

	/** Returns the property or directive, and where it was written. */
	public String place() {
		return this.place;
	}

	/** Returns what is wrong, and what would be right. */
	public String problem() {
		return this.problem;
	}

}
