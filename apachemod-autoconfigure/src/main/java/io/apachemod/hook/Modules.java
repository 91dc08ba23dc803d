package io.apachemod.hook;

import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/**
 * The bean through which modules find each other's beans: providers, optional functions,
 * and hooks of their own. Ask it once the application has made its beans, as in a
 * setting's parser or in a request. Not for implementing.
 */
public interface Modules {

	/**
	 * Returns a group's providers by their names in lower case, in the order of their
	 * beans.
	 */
	<P extends Provider> Map<String, P> providers(Class<P> group);

	/**
	 * Returns a provider.
	 * @throws IllegalArgumentException if there is none, so that a setting's parser stops
	 * start-up
	 */
	<P extends Provider> P provider(Class<P> group, String name);

	/** Returns one version of a provider, if there is that. */
	<P extends Provider> Optional<P> provider(Class<P> group, String name, int version);

	/**
	 * Returns the bean of a name, if a module offers it.
	 * @param type such as {@code UnaryOperator.class}, which needs no class of that
	 * module
	 */
	<F> Optional<F> function(String name, Class<F> type);

	/**
	 * Calls the beans of a hook's type in their order, until one answers other than
	 * DECLINED.
	 */
	<H> Outcome runFirst(Class<H> hook, Function<H, Outcome> call);

	/**
	 * Calls the beans of a hook's type in their order, until one answers other than OK or
	 * DECLINED.
	 */
	<H> Outcome runAll(Class<H> hook, Function<H, Outcome> call);

}
