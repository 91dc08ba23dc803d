package io.apachemod.mod.auth;

import reactor.core.publisher.Mono;

/**
 * The bean that compares passwords with hashes as {@code htpasswd} writes them. Not for
 * implementing.
 */
public interface Passwords {

	/**
	 * Tells whether a password has a hash. The work is done off the event loop, and a
	 * match is remembered for five minutes. With too many waiting, it fails with a 503.
	 * @param hash bcrypt, apr1, SHA-1, or a kind of crypt; no password has any other
	 */
	Mono<Boolean> matches(String password, String hash);

}
