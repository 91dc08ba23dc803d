package io.apachemod.mod.auth;

import io.apachemod.config.Directive;
import io.apachemod.hook.Provider;

/**
 * Gives {@code Require} a new first word, the provider's name.
 */
@FunctionalInterface
public interface RequireProvider extends Provider {

	/**
	 * Reads a line once.
	 * @param line its arguments are the words after the provider's name
	 * @throws IllegalArgumentException to refuse it
	 */
	Requirement parse(Directive line);

	/**
	 * Returns this provider under a name and a version, which a lambda cannot give
	 * itself.
	 */
	default RequireProvider named(String name, int version) {
		return new NamedRequireProvider(name, version, this);
	}

}
