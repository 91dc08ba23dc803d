package io.apachemod.demo;

import java.nio.charset.StandardCharsets;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

import io.apachemod.testing.Coded;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Logins;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

class DemoApplicationTests {

	static final String SETTINGS = "test.with: R2DBC\nspring.r2dbc.generate-unique-name: true\ndemo.delay: 0s\n";

	@RegisterExtension
	static final TestServers servers = new TestServers(SETTINGS, DemoApplication.class);

	private final TestServer server = servers.plain();

	@Test
	void pagesAreCompressed() {
		Reply page = this.server.get("/", "Accept-Encoding: gzip, br");
		assertThat(page.coding()).isEqualTo("br");
		assertThat(page.text()).contains("<h1>apachemod demo</h1>");
	}

	@Test
	void apiIsCachedAndEachAnswerHasItsOwnId() {
		Reply miss = this.server.get("/api/primes", "Accept-Encoding: br");
		Reply hit = this.server.get("/api/primes", "Accept-Encoding: zstd");
		assertThat(hit.header("Cache-Status")).startsWith("apachemod; hit");
		assertThat(hit.text()).isEqualTo(miss.text())
			.startsWith("{\"below\":10000,\"primes\":[2,3,5,7,11,")
			.endsWith("9973]}");
		assertThat(hit.header("X-Request-Id")).isNotNull().isNotEqualTo(miss.header("X-Request-Id"));
		assertThat(this.server.get("/api/primes?below=-1").status()).isEqualTo(400);
	}

	@Test
	void downloadIsTheSameInAnyCoding() {
		assertThat(this.server.get("/download/primes.txt", "Accept-Encoding: gzip").text())
			.isEqualTo(this.server.get("/download/primes.txt").text())
			.contains("4999999");
	}

	@Test
	void eventsArriveAsTheyHappen() {
		try (Reply events = this.server.call("GET", "/events", "Accept-Encoding: br").open()) {
			Eventually.holds(() -> assertThat(events.textSoFar()).contains("tick 0"));
		}
	}

	@Test
	void uploadIsDecoded() {
		byte[] body = Coded.encode("zstd", "123456789".getBytes(StandardCharsets.UTF_8));
		assertThat(this.server.call("POST", "/upload", "Content-Encoding: zstd").body(body).send().text())
			.isEqualTo("{\"bytes\":9,\"crc32\":\"cbf43926\"}");
	}

	@Test
	void ownFilterShouts() {
		assertThat(this.server.get("/motto.txt").text()).startsWith("ONE DEPENDENCY");
	}

	@Test
	void protectedAreaNeedsTheRightLogin() {
		assertThat(this.server.get("/members/").status()).isEqualTo(401);
		assertThat(this.server.get("/members/", Logins.basic("guest", "demo")).text()).isEqualTo("Hello, guest\n");
		assertThat(this.server.get("/members/admin", Logins.basic("guest", "demo")).status()).isEqualTo(401);
		assertThat(this.server.get("/members/admin", Logins.basic("admin", "demo")).status()).isEqualTo(200);
	}

}
