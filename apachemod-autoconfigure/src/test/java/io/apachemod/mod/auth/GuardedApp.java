package io.apachemod.mod.auth;

import java.security.Principal;
import java.time.Clock;

import reactor.core.publisher.Mono;

import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.util.Assert;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Logins;
import io.apachemod.testing.TestClock;

/** Tells who the application takes the user for. */
@RestController
class GuardedApp {

	final TestClock clock = new TestClock();

	@Bean
	Clock clock() {
		return this.clock;
	}

	@GetMapping({ "/*/me", "/*/*/me" })
	Mono<ResponseEntity<String>> me(ServerWebExchange exchange) {
		return exchange.getPrincipal()
			.map(Principal::getName)
			.defaultIfEmpty("nobody")
			.map(ResponseEntity.ok().header("Cache-Control", "s-maxage=60")::body);
	}

	@Bean
	HandlerHook detours() {
		return (request) -> {
			String target = request.headersIn().getFirst("X-Target");
			if (request.path().endsWith("/redirect")) {
				request.internalRedirect(target);
				return Outcome.OK;
			}
			return !request.path().endsWith("/include") ? Outcome.DECLINED
					: Outcome.later(request.lookUp(target)
						.flatMap((found) -> found.run(request.output()))
						.map((status) -> (status == 200) ? Outcome.OK : Outcome.status(status)));
		};
	}

	@Bean
	PasswordProvider backwards() {
		return (request, user, password) -> switch (user) {
			case "throws" -> throw new IllegalStateException("expected by the test, with " + password);
			case "ann", "eve" -> Mono.just(new StringBuilder(user).reverse().toString().equals(password));
			default -> Mono.empty();
		};
	}

	@Bean
	DigestProvider withMail() {
		return (request, user, realm) -> {
			request.env().set("MAIL", user + "@example.org");
			return Mono.just(Logins.md5(user + ":" + realm + ":s3cret"));
		};
	}

	@Bean
	RequireProvider header() {
		return (line) -> {
			String name = line.expect(1, 1, "name").get(0);
			return (request) -> Outcome.later(Mono.fromSupplier(() -> {
				Assert.state(!request.headersIn().containsHeader("X-Throw"), "expected by the test");
				return Requirement.grantedIf(request.headersIn().containsHeader(name));
			}));
		};
	}

}
