package io.apachemod.mod.auth;

import java.time.Clock;
import java.util.List;
import java.util.Map;

import reactor.core.publisher.Mono;

import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.fuzz.Stubs;
import io.apachemod.hook.Modules;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.Provider;
import io.apachemod.request.Table;

import static org.assertj.core.api.Assertions.assertThat;

/** Credentials for Basic and for Digest, where no password is the right one. */
final class AuthorizationFuzzer implements FuzzTarget {

	private final List<Authentication.Scheme> schemes = List.of(
			new BasicScheme(modules(Stubs.of(PasswordProvider.class, Map.of("check", Mono.just(false))))),
			new DigestScheme(modules(Stubs.of(DigestProvider.class, Map.of("hash", Mono.just("0".repeat(32))))),
					Clock.systemUTC()));

	private static Modules modules(Provider provider) {
		return Stubs.of(Modules.class, Map.of("provider", provider));
	}

	@Override
	public List<String> seeds() {
		return List.of("YW5uOnNlY3JldA==",
				"username=\"a\\\"n\", realm=\"r\", nonce=\"1.2.c\", uri=\"http://a/dir/page.html?a=%62\", response=\"0\", qop=auth, nc=00000001, cnonce=\"c\" ,algorithm = MD5");
	}

	@Override
	public void check(String input) {
		String credentials = FuzzTarget.headerValue(input);
		for (Authentication.Scheme scheme : this.schemes) {
			Outcome outcome = scheme.authenticate(Stubs.request(), "r", credentials).resolve().block();
			assertThat(((Outcome.Status) outcome).code()).isIn(400, 401);
		}
		String text = FuzzTarget.utf8(credentials);
		assertThat(DigestScheme.parameters("A=" + Authentication.quoted(text) + ", b=c"))
			.isEqualTo(Map.of("a", Table.toWire(text), "b", "c"));
	}

}
