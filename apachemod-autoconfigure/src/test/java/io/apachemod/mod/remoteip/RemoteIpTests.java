package io.apachemod.mod.remoteip;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** The expected values are those of httpd. */
class RemoteIpTests {

	private static final String SHOW = "Header always set R \"expr=%{REMOTE_ADDR} %{CONN_REMOTE_ADDR}\"~";

	private static final String HEADER = "<IfModule mod_remoteip.c>~RemoteIPHeader X-Forwarded-For~</IfModule>~";

	private static final Map<String, ConfServer> servers = new HashMap<>();

	@TempDir
	static Path root;

	private static ConfServer with(String strategy) {
		return servers.computeIfAbsent(strategy, (absent) -> ConfServer.start(Wire.HTTP_1_1, root.resolve(strategy),
				"server.forward-headers-strategy: " + strategy, Application.class));
	}

	@AfterAll
	static void stop() {
		servers.values().forEach(ConfServer::close);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|',
			textBlock = """
					''       | 1.1.1.1,9.9.9.9, 8.8.8.8 | 1.1.1.1;;127.0.0.1, 8.8.8.8, 9.9.9.9
					''       | 10.1.1.1, 8.8.8.8        | 8.8.8.8;10.1.1.1;127.0.0.1
					''       | 1.1.1.1, junk, 8.8.8.8   | 8.8.8.8;1.1.1.1, junk;127.0.0.1
					''       | 2001:db8::1              | 2001:db8::1;;127.0.0.1
					''       | fe80::1                  | 127.0.0.1;fe80::1;
					''       | 1.1.1.1:80               | 127.0.0.1;1.1.1.1:80;
					''       | 1.1.1.1,                 | 127.0.0.1;1.1.1.1,;
					RemoteIPTrustedProxy 127.0.0.1 8.8.8.8 | 1.1.1.1,9.9.9.9, 8.8.8.8 | 9.9.9.9;1.1.1.1;127.0.0.1, 8.8.8.8
					RemoteIPTrustedProxy 8.8.8.8           | 1.1.1.1                  | 127.0.0.1;1.1.1.1;
					RemoteIPInternalProxy localhost 10     | 1.1.1.1, 10.0.0.1        | 1.1.1.1;;
					RemoteIPInternalProxyList ${ROOT}/list | 10.0.0.1                 | 10.0.0.1;;
					RemoteIPTrustedProxyList ${ROOT}/list  | 10.0.0.1                 | 127.0.0.1;10.0.0.1;
					RemoteIPTrustedProxyList ${ROOT}/empty | 1.1.1.1                  | 127.0.0.1;1.1.1.1;
					RemoteIPInternalProxy 127~<VirtualHost *>~RemoteIPTrustedProxy 8.8.8.8~</VirtualHost> | 1.1.1.1 | 127.0.0.1;1.1.1.1;
					""")
	void headerIsFollowedAsFarAsItIsTrusted(String proxies, String header, String expected) {
		ConfServer conf = with("none");
		conf.write("list", "# ours~192.0.2.0/24 127.0.0.1 # here");
		conf.write("empty", "");
		assertThat(conf
			.load(HEADER + proxies + "~RemoteIPProxiesHeader X-By~Header set R "
					+ "\"expr=%{REMOTE_ADDR};%{req:X-Forwarded-For};%{req:X-By}\"")
			.get("/who", "X-Forwarded-For: " + header)
			.header("R")).isEqualTo(expected);
	}

	@ParameterizedTest
	@ValueSource(strings = { "none", "native", "framework" })
	void rulesAndApplicationSeeTheSameClientThroughARedirect(String strategy) {
		TestServer server = with(strategy).load(HEADER + SHOW + "RemoteIPInternalProxy 127.0.0.1~"
				+ "<Location /in>~Require ip 10~</Location>~ErrorDocument 403 /who");
		Reply reply = server.get("/in", "X-Forwarded-For: 10.0.0.1, 8.8.8.8");
		assertThat(reply.status()).isEqualTo(403);
		assertThat(reply.header("R")).isEqualTo("8.8.8.8 127.0.0.1");
		assertThat(reply.text()).isEqualTo("8.8.8.8");
		assertThat(server.get("/in", "X-Forwarded-For: 8.8.8.8, 10.0.0.1").text()).isEqualTo("10.0.0.1");
	}

	@ParameterizedTest
	@ValueSource(strings = { "none", "native", "framework" })
	void frontFileJudgesTheConnection(String strategy) {
		String front = SHOW + "ProxyApplication http://app~ProxyPass / http://app/~"
				+ "Header always set U \"expr=%{REQUEST_SCHEME} %{SERVER_NAME} %{SERVER_PORT} %{SERVER_ADDR}\"~"
				+ "Header always set S %{HTTPS}s~<Location /in>~Require ip 10~</Location>~"
				+ "<Location /tls>~SSLRequireSSL~</Location>~";
		String[] claims = { "Host: shop.test", "X-Forwarded-For: 10.0.0.1", "X-Forwarded-Proto: https",
				"X-Forwarded-Host: admin.test", "X-Forwarded-Port: 8443" };
		TestServer server = with(strategy).load(front);
		Reply reply = server.get("/in", claims);
		assertThat(reply.status()).isEqualTo(403);
		assertThat(reply.header("R")).isEqualTo("127.0.0.1 127.0.0.1");
		assertThat(reply.header("U")).isEqualTo("http shop.test 80 127.0.0.1");
		assertThat(reply.header("S")).isEqualTo("off");
		assertThat(server.get("/tls", claims).status()).isEqualTo(403);
		with(strategy).load(front + HEADER + "RemoteIPInternalProxy 127.0.0.1");
		assertThat(server.get("/in", claims).text()).isEqualTo("10.0.0.1");
	}

	@Test
	void logTellsClientFromPeer() {
		ConfServer conf = with("none");
		conf.load(HEADER + "CustomLog ${ROOT}/log \"%a %{c}a %h\"~ErrorDocument 404 /who")
			.get("/none", "X-Forwarded-For: 8.8.8.8");
		Eventually.holds(() -> assertThat(conf.root().resolve("log")).hasContent("8.8.8.8 127.0.0.1 8.8.8.8"));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			RemoteIPProxyProtocol On         | does not read the PROXY protocol
			RemoteIPTrustedProxy 10.0.0.0/33 | no range
			RemoteIPTrustedProxyList none    | Cannot read
			""")
	void whatCannotHoldIsRefused(String line, String message) {
		assertThatThrownBy(() -> with("none").load(line)).hasMessageContaining(message);
	}

	@RestController
	static class Application {

		@GetMapping({ "/who", "/in", "/tls" })
		String who(ServerWebExchange exchange) {
			return exchange.getRequest().getRemoteAddress().getHostString();
		}

	}

}
