package io.apachemod.mod.auth;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.CheckUserIdHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

/** Access where a rewrite or a fallback takes a request to another path. */
class DetourTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  rewrite.rule: ["^/members/(.*) /$1"]
			  locations:
			    - { path: /app, fallback-resource: /front }
			    - { path: /front, require: [method GET, user ann] }
			    - { path: /members, require: [valid-user] }
			    - { path: /by-variable, require: [env TEAM] }
			""", App.class);

	private final TestServer server = servers.plain();

	@ParameterizedTest
	@CsvSource({ "GET, X-None: 1, 200", "HEAD, X-None: 1, 200", "POST, X-None: 1, 401", "DELETE, X-User: bob, 403",
			"POST, X-User: ann, 200" })
	void fallbackIsCheckedForTheRequestsOwnMethod(String method, String header, int status) {
		assertThat(this.server.call(method, "/app/x", header).send().status()).isEqualTo(status);
	}

	@Test
	void loginKeepsItsVariablesThroughARewriteButTheyOpenNothing() {
		assertThat(this.server.get("/members/open", "X-User: ann").text()).isEqualTo("ann of staff");
		assertThat(this.server.get("/members/by-variable", "X-User: ann").status()).isEqualTo(403);
	}

	@RestController
	static class App {

		@RequestMapping({ "/front", "/open", "/by-variable" })
		String who(Request request) {
			return request.user() + " of " + request.env().getFirst("TEAM");
		}

		@Bean
		CheckUserIdHook byHeader() {
			return (request) -> {
				request.user(request.headersIn().getFirst("X-User"));
				request.env().set("TEAM", "staff");
				return (request.user() != null) ? Outcome.OK : Outcome.status(401);
			};
		}

	}

}
