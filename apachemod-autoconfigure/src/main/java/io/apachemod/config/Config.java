package io.apachemod.config;

import java.util.List;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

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

	/**
	 * Returns the scopes that were merged, outermost first, for a module whose settings
	 * merge together.
	 */
	List<? extends Layer> layers();

	/** What one scope sets itself. */
	interface Layer {

		/** Returns the kind of scope. */
		Scope scope();

		/**
		 * Returns the path or pattern of this section or, where it has none, of the one
		 * around it.
		 */
		@Nullable String path();

		/** Returns the value that this scope sets, or {@code null}. */
		<T> @Nullable T own(Setting<T> setting);

	}

}
