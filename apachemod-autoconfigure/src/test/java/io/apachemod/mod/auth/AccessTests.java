package io.apachemod.mod.auth;

import java.io.IOException;
import java.util.Set;
import java.util.stream.Stream;

import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class AccessTests {

	private static final String SETTINGS = """
			apachemod:
			  cache.enable: [mem /]
			  rewrite.rule: ["^/rewritten/(.*) /office/$1", "^/office/leaves /open/me", "^/keyed/leaves /other-key/me"]
			  locations:
			    - { path: /office, require: [ip 10.0.0.0/8 fd00::/8, header X-Badge] }
			    - { path: /old, order: "deny,allow", deny: [from all], allow: [from 10] }
			    - { path: /banned, require-all: [all granted, Require not ip 10.6.6.6] }
			    - { path: /pasted, require: ["<RequireAll>\\nRequire header A\\nRequire header B\\n</RequireAll>", header C] }
			    - { path: /office/open, require: [] }
			    - { path: /keyed, set-env-if: ["X-A . KEY"], require: [env KEY] }
			    - { path: /other-key, set-env-if: ["X-B . KEY"], require: [env KEY] }
			""";

	/** It refuses these before any filter. */
	private static final Set<String> AMBIGUOUS_TO_JETTY = Set.of("//office//me", "/open/%2e%2e/office/me",
			"/open/..;a/office/me", "/;a/office/me");

	@RegisterExtension
	static final TestServers servers = new TestServers(SETTINGS, GuardedApp.class);

	private final TestServer server = servers.plain();

	@ParameterizedTest
	@ValueSource(strings = { "/office/me", "//office//me", "/./office/x/../me", "/open/../office/me",
			"/open/%2e%2e/office/me", "/%6fffice/me", "/office;a=b/me", "/open/..;a/office/me", "/;a/office/me",
			"/rewritten/me", "/open/redirect", "/open/include", "/office/leaves" })
	void deniedControllerStaysDeniedThroughAWarmCache(String target) throws IOException {
		String request = "GET " + target + " HTTP/1.1\r\nHost: a\r\nX-Target: /office/me\r\nConnection: close\r\n";
		if (WebStack.current() == WebStack.JETTY && AMBIGUOUS_TO_JETTY.contains(target)) {
			assertThat(this.server.raw(request + "\r\n")).startsWith("HTTP/1.1 400").doesNotContain("nobody");
			return;
		}
		assertThat(this.server.raw(request + "X-Badge: 1\r\n\r\n")).startsWith("HTTP/1.1 200").contains("nobody");
		assertThat(this.server.raw(request + "\r\n")).startsWith("HTTP/1.1 403").doesNotContain("nobody");
	}

	@ParameterizedTest
	@CsvSource({ "none, 403, 200", "native, 200, 403", "framework, 200, 403" })
	void forwardedAddressCountsOnlyIfBootTrustsIt(String strategy, int inOffice, int banned) {
		try (TestServer behind = TestServer.start("server.forward-headers-strategy: " + strategy + "\n" + SETTINGS,
				GuardedApp.class)) {
			assertThat(Stream.of("/office/me", "/old/me")
				.map((path) -> behind.get(path, "X-Forwarded-For: 10.1.2.3").status())).containsOnly(inOffice);
			assertThat(behind.get("/office/me", "X-Forwarded-For: [fd00::1]").status()).isEqualTo(inOffice);
			assertThat(Stream.of("10.6.6.6", "unknown")
				.map((client) -> behind.get("/banned/me", "X-Forwarded-For: " + client).status())).containsOnly(banned);
		}
	}

	@ParameterizedTest
	@CsvSource({ "/pasted/me, A, 403", "/pasted/me, A B, 200", "/pasted/me, C, 200", "/pasted/me, A B X-Throw, 500",
			"/office/open/me, A, 200", "/keyed/leaves, X-A, 403", "/keyed/leaves, X-B, 403",
			"/keyed/leaves, X-A X-B, 200" })
	void rulesInYaml(String path, String headers, int status) {
		assertThat(
				this.server.get(path, Stream.of(headers.split(" ")).map((name) -> name + ": 1").toArray(String[]::new))
					.status())
			.isEqualTo(status);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
			require: [ldap-group x]                                          | no RequireProvider 'ldap-group'
			require: [ip 10.0.0.300]                                         | no range of IP addresses
			require: [not ip 10]                                             | Put it in a RequireAll
			require: ["<RequireAll>\\nRequire not ip 10\\n</RequireAll>"]    | a line that can grant
			require: ["<RequireAny>\\nDeny from all\\n</RequireAny>"]        | Move it out
			require: [valid-user ann]                                        | nothing after it
			deny: [10.0.0.1]                                                 | Deny from all
			deny: ["from 10.0.0.*"]                                          | no range of IP addresses
			auth.basic-provider: [file, ldap]                                | no PasswordProvider 'ldap'
			auth.digest-provider: backwards                                  | no DigestProvider 'backwards'
			auth.type: baisc                                                 | basic
			auth.dbd-user-pw-query: "select %s"                              | spring-boot-starter-r2dbc
			""")
	void badRuleStopsStartUp(String setting, String remedy) {
		assertThatThrownBy(() -> TestServer.start("apachemod: { " + setting + " }", GuardedApp.class).close())
			.hasMessageContaining(remedy)
			.hasMessageContaining("test.yml");
	}

}
