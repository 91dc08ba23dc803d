package io.apachemod.config;

import org.jspecify.annotations.Nullable;

/**
 * Stops start-up: the configuration is wrong at a known place.
 */
public final class InvalidConfigurationException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final String place;

	private final String problem;

	/**
	 * Creates the exception.
	 * @param place the property or directive, and where it was written
	 * @param problem what is wrong, and what would be right
	 */
	public InvalidConfigurationException(String place, String problem, @Nullable Throwable cause) {
		super(place + ": " + problem, cause);
		this.place = place;
		this.problem = problem;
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
