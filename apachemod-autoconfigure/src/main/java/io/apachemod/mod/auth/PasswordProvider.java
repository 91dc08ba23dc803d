package io.apachemod.mod.auth;

import reactor.core.publisher.Mono;

import io.apachemod.hook.Provider;
import io.apachemod.request.Request;

/**
 * Knows users' passwords, for Basic authentication. {@code AuthBasicProvider} chooses it
 * by name.
 */
@FunctionalInterface
public interface PasswordProvider extends Provider {

	/**
	 * Tells whether a password is right, without blocking. {@link Passwords} compares it
	 * with a hash.
	 * @return nothing for an unknown user, which leaves the matter to the next provider
	 */
	Mono<Boolean> check(Request request, String user, String password);

}
