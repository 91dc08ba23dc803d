package io.apachemod.mod.auth;

import reactor.core.publisher.Mono;

import io.apachemod.hook.Provider;
import io.apachemod.request.Request;

/**
 * Knows users' hashes, for Digest authentication. {@code AuthDigestProvider} chooses it
 * by name.
 */
@FunctionalInterface
public interface DigestProvider extends Provider {

	/**
	 * Gives the MD5 of {@code user:realm:password} in hexadecimal, without blocking.
	 * @return nothing for an unknown user, which leaves the matter to the next provider
	 */
	Mono<String> hash(Request request, String user, String realm);

}
