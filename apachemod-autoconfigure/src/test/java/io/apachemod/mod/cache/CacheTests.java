package io.apachemod.mod.cache;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

class CacheTests {

	static final String SETTINGS = """
			apachemod:
			  cache:
			    enable: [{ type: mem, url: /api }]
			    disable: [/api/page/off]
			    mem: { size: 2MB, max-object-size: 200KB }
			  locations:
			    - { path: /located, cache.enable: [mem] }
			    - { path: /located/page/off, cache.disable: on }
			    - { path: /api/page/filtered, filters.output: EXCLAIM }
			""";

	@RegisterExtension
	static final TestServers servers = new TestServers(SETTINGS, CachedApp.class);

	private static final AtomicInteger names = new AtomicInteger();

	private final TestServer server = server();

	private final CachedApp app = this.server.bean(CachedApp.class);

	private final String page = "/api/page/" + names.incrementAndGet();

	TestServer server() {
		return servers.plain();
	}

	private String status(String target, String... headers) {
		return this.server.get(target, headers).header("Cache-Status").replace("apachemod; ", "");
	}

	@ParameterizedTest
	@ValueSource(strings = { "page", "stream" })
	void handlerRunsOnceForAllCodingsAndAHitCompressesNothing(String kind) {
		String target = this.page.replace("page", kind);
		int encodings = this.app.encodings.get();
		Reply first = this.server.get(target, "Accept-Encoding: gzip");
		assertThat(first.header("Cache-Status")).isEqualTo("apachemod; fwd=uri-miss; stored");
		for (String coding : List.of("gzip", "br", "identity", "zstd", "gzip", "br")) {
			Reply hit = this.server.get(target, "Accept-Encoding: " + coding);
			assertThat(hit.header("Cache-Status")).isEqualTo("apachemod; hit; ttl=60");
			assertThat(hit.coding()).isEqualTo(coding.equals("identity") ? null : coding);
			assertThat(hit.text()).isEqualTo(first.text());
			assertThat(hit.headers().getContentLength()).isEqualTo(hit.bytes().length);
			assertThat(hit.header("Vary")).isEqualTo("Accept-Encoding");
		}
		assertThat(this.app.encodings).hasValue(encodings + 1);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			h=Cache-Control:max-age=60                        | 60
			h=Cache-Control:max-age=5,S-MAXAGE=30             | 30
			h=Cache-Control:max-age=60&h=Age:45               | 15
			h=Date:Thu,%2001%20Jan%202099%2000:00:00%20GMT&h=Expires:Thu,%2001%20Jan%202099%2000:00:20%20GMT | 20
			""")
	void responseIsServedForAsLongAsItSays(String headers, int seconds) {
		String target = this.page + "?" + headers;
		this.server.get(target);
		this.app.clock.advanceSeconds(seconds - 1);
		Reply hit = this.server.get(target);
		assertThat(hit.header("Cache-Status")).isEqualTo("apachemod; hit; ttl=1");
		assertThat(hit.header("Age")).isEqualTo(String.valueOf(headers.contains("Age") ? 59 : seconds - 1));
		this.app.clock.advanceSeconds(1);
		assertThat(status(target)).isEqualTo("fwd=stale; fwd-status=304; stored");
	}

	@ParameterizedTest
	@ValueSource(strings = { "h=X:none", "h=Cache-Control:max-age=60,%20No-Store",
			"h=Cache-Control:max-age=60&h=Cache-Control:private", "h=Cache-Control:max-age=60,a=%22,no-store",
			"h=Expires:0", "h=Cache-Control:public,max-age=60&h=Set-Cookie:a=b", "h=Cache-Control:max-age=60&h=Vary:*",
			"size=300000" })
	void isNotStored(String query) {
		assertThat(status(this.page + "?" + query)).startsWith("fwd=uri-miss; detail=");
		assertThat(status(this.page + "?" + query)).startsWith("fwd=uri-miss");
	}

	@Test
	void requestDirectivesAreObeyed() {
		assertThat(this.server.get(this.page, "Cache-Control: only-if-cached").status()).isEqualTo(504);
		assertThat(status(this.page, "Cache-Control: no-store")).isEqualTo("fwd=uri-miss");
		String call = this.server.get(this.page).header("X-Call");
		this.app.clock.advanceSeconds(10);
		assertThat(status(this.page, "Cache-Control: max-age=10, min-fresh=40")).startsWith("hit");
		Reply reloaded = this.server.get(this.page, "Cache-Control: no-cache");
		assertThat(reloaded.status()).isEqualTo(200);
		assertThat(reloaded.header("X-Call")).isNotEqualTo(call).isEqualTo(this.server.get(this.page).header("X-Call"));
		for (String header : List.of("Pragma: no-cache", "Cache-Control: max-age=0", "Cache-Control: min-fresh=61",
				"If-Match: \"v1\"")) {
			assertThat(status(this.page, header)).as(header).startsWith("fwd=request");
		}
	}

	@Test
	void varyKeepsVariantsApart() {
		String target = this.page + "?h=Cache-Control:max-age=60&h=Vary:Accept-Language";
		String english = this.server.get(target, "Accept-Language: en").header("X-Call");
		assertThat(status(target, "Accept-Language: de")).isEqualTo("fwd=vary-miss; stored");
		assertThat(status(target)).isEqualTo("fwd=vary-miss; stored");
		Reply hit = this.server.get(target, "Accept-Language: en");
		assertThat(hit.header("X-Call")).isEqualTo(english);
		assertThat(hit.header("Vary")).isEqualTo("Accept-Language, Accept-Encoding");
		assertThat(status(target, "Accept-Language: en", "Host: other.test")).startsWith("fwd=uri-miss");
	}

	@Test
	void clientGetsOnlyTheTypeThatItWouldGetFromTheController() {
		String target = this.page.replace("page", "negotiated");
		this.server.get(target, "Accept: application/xml");
		assertThat(this.server.get(target, "Accept: */*").header("Content-Type")).isEqualTo("application/json");
		assertThat(status(target, "Accept: application/json, text/plain;q=0.5")).startsWith("hit");
		assertThat(this.server.get(target, "Accept: application/xml, */*").header("Content-Type"))
			.isEqualTo("application/xml");
		assertThat(status(target, "Accept: text/csv")).startsWith("fwd=vary-miss");
		assertThat(status(target, "Accept: */*, application/json;q=0")).startsWith("fwd=vary-miss");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			If-None-Match: "v1-gzip"                          | 304 | "v1-gzip"
			If-None-Match: "v0", W/"v1"                       | 304 | "v1"
			If-None-Match: "v0-gzip"                          | 200 | "v1-gzip"
			If-Modified-Since: Sun, 09 Sep 2001 01:46:40 GMT  | 304 | "v1"
			If-Modified-Since: Sun, 09 Sep 2001 01:46:39 GMT  | 200 | "v1-gzip"
			""")
	void hitAnswersConditions(String condition, int status, String tag) {
		this.server.get(this.page);
		Reply reply = this.server.get(this.page, condition, "Accept-Encoding: gzip", "X-Id: mine");
		assertThat(reply.header("Cache-Status")).contains("hit");
		assertThat(reply.status()).isEqualTo(status);
		assertThat(reply.header("ETag")).isEqualTo(tag);
		assertThat(reply.header("Vary")).isEqualTo("Accept-Encoding");
		assertThat(reply.header("Access-Control-Allow-Origin")).isEqualTo("mine");
	}

	@Test
	void headFillsTheCacheAndIsAnsweredFromIt() {
		this.server.call("HEAD", this.page).send();
		assertThat(status(this.page)).startsWith("hit");
		Reply head = this.server.call("HEAD", this.page).send();
		assertThat(head.header("Cache-Status")).contains("hit");
		assertThat(head.header("Content-Length")).isEqualTo("2000");
	}

	@ParameterizedTest
	@ValueSource(strings = { "POST", "PUT", "DELETE", "PATCH" })
	void unsafeMethodInvalidatesUnlessItFails(String method) {
		this.server.get(this.page);
		this.server.call(method, this.page, "X-Status: 409").send();
		assertThat(status(this.page)).startsWith("hit");
		assertThat(this.server.call(method, this.page).send().header("Cache-Status"))
			.isEqualTo("apachemod; fwd=method");
		assertThat(status(this.page)).startsWith("fwd=uri-miss");
	}

	@Test
	void fillThatBeganBeforeAChangeIsDropped() {
		Sinks.Empty<Void> gate = Sinks.empty();
		this.app.gate.set(gate.asMono());
		Reply slow = this.server.call("GET", this.page).start();
		Eventually.holds(() -> assertThat(gate.currentSubscriberCount()).isOne());
		this.server.call("PUT", this.page).send();
		gate.tryEmitEmpty();
		slow.awaitEnd();
		assertThat(status(this.page)).startsWith("fwd=uri-miss");
	}

	@Test
	void bodyThatFailedOrWasCutOffIsNeverStored() {
		String target = this.page.replace("page", "stream");
		this.app.gate.set(Mono.error(new IllegalStateException("expected by the test")));
		Reply failed = this.server.call("GET", target).start();
		// What a servlet has written with no flush can still give way to an error page
		assertThat(failed.isBrokenOff() || (WebStack.current().isServlet() && failed.status() == 500)).isTrue();
		Sinks.Empty<Void> gate = Sinks.empty();
		this.app.gate.set(gate.asMono());
		this.server.call("GET", target).open().close();
		gate.tryEmitError(new IOException("expected by the test"));
		Safeguards.check();
		assertThat(status(target)).startsWith("fwd=uri-miss");
	}

	@Test
	void headersOfOuterFiltersAndHooksAreEachRequestsOwn() {
		assertThat(this.server.get(this.page, "X-Id: first").header("X-Decorated")).isEqualTo("first");
		Reply hit = this.server.get(this.page, "X-Id: second");
		assertThat(hit.header("Cache-Status")).contains("hit");
		assertThat(Stream.of("X-Early", "X-Late", "X-Hook", "Access-Control-Allow-Origin").map(hit::header))
			.containsOnly("second");
		assertThat(this.server.get(this.page).headers().toString()).doesNotContain("first", "second");
	}

	@Test
	void warmUrlStillRefusesADeniedClient() {
		this.server.get(this.page);
		assertThat(this.server.get(this.page, "X-Denied: 1").status()).isEqualTo(403);
	}

	@Test
	void sessionLoginIsAUser() {
		String me = this.page.replace("page", "me");
		Reply login = this.server.get("/api/login/ann");
		assertThat(login.header("Cache-Status")).endsWith("detail=set-cookie");
		String cookie = "Cookie: " + login.header("Set-Cookie").split(";", 2)[0];
		assertThat(this.server.get(me, cookie).text()).isEqualTo("ann");
		assertThat(this.server.get(me).text()).isEqualTo("nobody");
		assertThat(this.server.get(me, cookie).text()).isEqualTo("ann");
		assertThat(status(me, "Cookie: theme=dark")).startsWith("hit");
	}

	@Test
	void userStoresAndReadsOnlyWhatIsForEveryone() {
		assertThat(status(this.page, "Authorization: Bearer x")).endsWith("detail=user");
		for (String directives : List.of("public,max-age=60", "s-maxage=60")) {
			this.server.get(this.page + "?h=Cache-Control:" + directives, "Authorization: Bearer x");
			assertThat(status(this.page + "?h=Cache-Control:" + directives, "Authorization: Bearer y"))
				.startsWith("hit");
		}
	}

	@Test
	void cacheIsOnOnlyWhereEnabled() {
		assertThat(status("/located/page/on")).endsWith("stored");
		assertThat(Stream.of("/other/page/x", "/api/page/off", "/located/page/off")
			.map((path) -> this.server.get(path).header("Cache-Status"))).containsOnlyNulls();
	}

	@Test
	void storedBodyDoesNotPassTheResourceFiltersAgain() {
		assertThat(this.server.get("/api/page/filtered").text()).isEqualTo(this.server.get("/api/page/filtered").text())
			.isEqualTo("!" + Bodies.text(2000));
	}

	@Test
	void storeKeepsToItsSize() {
		try (TestServer small = TestServer.start("apachemod.cache: { enable: [mem /], mem.size: 500 }",
				CachedApp.class)) {
			List<String> targets = IntStream.range(0, 20)
				.mapToObj((index) -> "/api/page/" + index + "?size=100000")
				.toList();
			targets.forEach(small::get);
			assertThat(targets)
				.filteredOn((target) -> small.get(target, "Cache-Control: only-if-cached").status() == 200)
				.hasSizeBetween(1, 5);
		}
	}

	@Test
	void hitsAppearInTheRequestMetricsUnderTheirRoute() {
		String target = this.page.replace("page", "me") + "?h=Cache-Control:max-age=60&h=X-Metered:1";
		MeterRegistry meters = this.server.bean(MeterRegistry.class);
		Safeguards.check();
		meters.clear();
		this.server.get(target);
		assertThat(status(target)).startsWith("hit");
		Eventually.holds(() -> assertThat(meters.find("http.server.requests").tag("uri", "/api/me/{name}").timers())
			.singleElement()
			.matches((timer) -> timer.count() == 2));
	}

}
