package io.apachemod.mod.cache.internal.key;

import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** The forwarded headers that an upstream gets keep its responses apart. */
class ForwardedHeadersTests {

	private static final String FRESH = "Cache-Control: max-age=60";

	private static TestServer upstream;

	private static TestServer server;

	@BeforeAll
	static void start() {
		upstream = TestServer.start("apachemod.enabled: true", Origin.class);
		server = TestServer.start("""
				apachemod:
				  cache: { enable: [mem /], quick-handler: true }
				  proxy.pass: ["/r %s"]
				""".formatted(upstream.url("/r")), Origin.class);
	}

	@AfterAll
	static void stop() {
		server.close();
		upstream.close();
	}

	@Test
	void redirectToHttpsIsNotServedToHttps() {
		Origin.Page page = Origin.page(upstream).answers(301, FRESH, "Location: https://site.test/");
		assertThat(server.get(page.path, "X-Forwarded-Proto: http").status()).isEqualTo(301);
		page.answers(200, FRESH);
		assertThat(server.get(page.path, "X-Forwarded-Proto: https").status()).isEqualTo(200);
		assertThat(server.get(page.path, "X-Forwarded-Proto: http").status()).isEqualTo(301);
		server.call("PUT", page.path).send();
		assertThat(server.get(page.path, "X-Forwarded-Proto: http").status()).isEqualTo(200);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			X-None: 1                              | X-Forwarded-Host: other.test                  | 2
			X-Forwarded-Prefix: /a                 | X-None: 1                                     | 2
			X-Forwarded-Port: 80                   | X-Forwarded-Port: 443                         | 2
			X-None: 1                              | X-Forwarded-Ssl: on                           | 2
			X-None: 1                              | X_Forwarded_Host: other.test                  | 2
			X-None: 1                              | X-Original-URL: /other                        | 2
			Forwarded: for=192.0.2.1;proto=http    | Forwarded: for=192.0.2.1;proto=https          | 2
			Forwarded: for=192.0.2.1;proto=https   | Forwarded: For="[2001:db8::1]:47";proto=https | 1
			X-None: 1                              | Forwarded: for=192.0.2.1                      | 1
			X-Forwarded-For: 192.0.2.1             | X-Forwarded-For: 192.0.2.2, 192.0.2.3         | 1
			X-Real-IP: 192.0.2.1                   | X-Real-IP: 192.0.2.2                          | 1
			""")
	void allButTheClientsAddressCounts(String first, String second, int entries) {
		Origin.Page page = Origin.page(upstream, FRESH);
		assertThat(List.of(first, second, first, second).stream().map((header) -> server.get(page.path, header).text()))
			.containsExactly("call 1", "call " + entries, "call 1", "call " + entries);
	}

}
