package io.apachemod.config;

import java.util.function.Function;

/**
 * The merged settings of the scopes that hold for a request. It never changes, and
 * requests that match the same sections share one.
 */
public interface Config {

	/** Returns the merged value, or the default where no scope sets one. */
	<T> T get(Setting<T> setting);

	/** Tells whether any of the scopes sets a value. */
	boolean isSet(Setting<?> setting);

	/**
	 * Returns something that is worked out from the settings once, not for each request.
	 * @param derivation is compared by identity, so keep it in a field
	 */
	<T> T derive(Function<Config, T> derivation);

}
