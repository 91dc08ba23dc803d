package io.apachemod.mod.cache;

import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class CacheSettingsTests {

	@RegisterExtension
	static final TestServers servers = new TestServers(
			"""
					apachemod:
					  cache.enable: [socache /]
					  locations:
					    - { path: /default, cache: { default-expire: 70, ignore-no-last-mod: true } }
					    - { path: /max, cache.max-expire: 30s }
					    - { path: /min, cache: { min-expire: 1h, last-modified-factor: 0 } }
					    - { path: /factor, cache.last-modified-factor: 0.5 }
					    - { path: /deaf, cache.ignore-cache-control: true }
					    - { path: /query, cache.ignore-query-string: true }
					    - { path: /session, cache.ignore-url-session-identifiers: [jsessionid, sid] }
					    - { path: /ignore, cache.ignore-headers: [Set-Cookie, X-A] }
					    - { path: /all, cache: { store-private: true, store-no-store: true, store-cookies: true, store-expired: true } }
					    - { path: /strict, cache.stale-on-error: false }
					    - { path: /targeted, cache.targeted-headers: [Our-Control, CDN-Cache-Control] }
					    - { path: /untargeted, cache.targeted-headers: None }
					    - { path: /told, cache: { header: true, detail-header: true } }
					    - { path: /switch, set-env-if: ["X-Off 1 no-cache"] }
					    - { path: /sized, cache.mem: { min-object-size: 5, max-object-size: 30, max-streaming-buffer: 10 } }
					""",
			Origin.class);

	private static final AtomicInteger names = new AtomicInteger();

	private final TestServer server = servers.plain();

	private final Origin origin = this.server.bean(Origin.class);

	private Origin.Page page(String location, String headers) {
		return this.origin.at(this.server, "/" + location + "/r/" + names.incrementAndGet(), headers.split(" \\+ "));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|',
			textBlock = """
					default    | X: y                                                        | hit; ttl=70
					max        | Cache-Control: max-age=60                                   | hit; ttl=30
					min        | Last-Modified: Wed, 31 Dec 2025 00:00:00 GMT                | hit; ttl=3600
					min        | Cache-Control: max-age=60                                   | hit; ttl=60
					factor     | Date: Thu, 01 Jan 2060 00:01:00 GMT + Last-Modified: Thu, 01 Jan 2060 00:00:00 GMT | hit; ttl=30
					all        | Cache-Control: private, no-store, max-age=60                | hit; ttl=60
					all        | Expires: 0 + ETag: "a"                                      | fwd=stale; stored
					plain      | Expires: 0 + ETag: "a"                                      | fwd=uri-miss; detail=not-fresh
					targeted   | Our-Control: max-age=9 + CDN-Cache-Control: max-age=8       | hit; ttl=9
					untargeted | Cache-Control: max-age=9 + CDN-Cache-Control: max-age=8     | hit; ttl=9
					""")
	void secondRequestGets(String location, String headers, String status) {
		Origin.Page page = page(location, headers);
		page.get();
		assertThat(page.status()).isEqualTo(status);
	}

	@Test
	void requestDirectivesCanBeIgnored() {
		Origin.Page page = page("deaf", "Cache-Control: max-age=60");
		page.get("Cache-Control: no-store");
		assertThat(
				Stream.of("Cache-Control: no-cache", "Cache-Control: max-age=0", "Pragma: no-cache").map(page::status))
			.containsOnly("hit; ttl=60");
	}

	@ParameterizedTest
	@CsvSource({ "query, ?a=1, ?b=2, hit", "session, ;jsessionid=1?a=1&sid=1, ?sid=2&a=1, hit",
			"session, ?a=1&sid=1, ?a=2&sid=1, fwd", "plain, ?a=1, ?a=2, fwd" })
	void partsOfAUrlCanBeIgnored(String location, String first, String second, String status) {
		String path = page(location, "Cache-Control: max-age=60").path;
		this.server.get(path + first);
		assertThat(Origin.status(this.server.get(path + second))).startsWith(status);
	}

	@ParameterizedTest
	@CsvSource({ "ignore, , ", "all, a=b, 1" })
	void responseWithACookieIsStoredOnlyOnRequest(String location, String cookie, String other) {
		Origin.Page page = page(location, "Cache-Control: max-age=60 + Set-Cookie: a=b + X-A: 1");
		assertThat(page.get().header("Set-Cookie")).isEqualTo("a=b");
		Reply hit = page.get();
		assertThat(Arrays.asList(hit.text(), hit.header("Set-Cookie"), hit.header("X-A"))).containsExactly("call 1",
				cookie, other);
	}

	@Test
	void withoutStaleOnErrorOnlyTheProtocolAllowsIt() {
		Origin.Page page = page("strict", "Cache-Control: max-age=1");
		page.get();
		this.origin.clock.advanceSeconds(2);
		assertThat(page.answers(503).get().status()).isEqualTo(503);
		assertThat(page.get("Cache-Control: stale-if-error=60").status()).isEqualTo(200);
	}

	@Test
	void httpdsHeadersTellWhatHappened() {
		Origin.Page page = page("told", "Cache-Control: max-age=60 + ETag: \"a\"");
		assertThat(page.get().header("X-Cache")).isEqualTo("MISS from 127.0.0.1");
		Reply hit = page.get();
		assertThat(Stream.of("X-Cache", "X-Cache-Detail").map(hit::header)).containsExactly("HIT from 127.0.0.1",
				"\"cache hit\" from 127.0.0.1");
		assertThat(page.answers(304).get("Cache-Control: max-age=0").header("X-Cache")).startsWith("REVALIDATE");
	}

	@Test
	void noCacheSwitchKeepsARequestAwayFromTheCache() {
		Origin.Page page = page("switch", "Cache-Control: max-age=60");
		assertThat(Stream.of("X-Off: 1", "X: 1", "X-Off: 1", "X: 1").map((header) -> page.get(header).text()))
			.containsExactly("call 1", "call 2", "call 3", "call 2");
	}

	@ParameterizedTest
	@CsvSource({ "4, false, fwd", "5, false, hit", "30, false, hit", "31, false, fwd", "4, true, fwd", "10, true, hit",
			"11, true, fwd" })
	void memoryTakesBodiesWithinItsSizes(int size, boolean streamed, String status) {
		Origin.Page page = page("sized", "Cache-Control: max-age=60");
		page.sends("x".repeat(size));
		if (streamed) {
			page.body = (call, response) -> response
				.writeAndFlushWith(Flux.range(0, size).map((index) -> Mono.just(Origin.Page.buffer("x"))));
		}
		page.get();
		assertThat(page.status()).startsWith(status);
	}

	@ParameterizedTest
	@CsvSource({ "lru, 'false,true,true'", "gdsf, 'true,false,true'" })
	void removalAlgorithmChoosesWhatGoes(String algorithm, String kept) {
		try (TestServer small = TestServer.start(
				"apachemod.cache: { enable: [mem], mem: { size: 100KB, removal-algorithm: " + algorithm + " } }",
				Origin.class)) {
			List<Origin.Page> pages = Stream.of(20_000, 50_000, 40_000)
				.map((size) -> Origin.page(small, "Cache-Control: max-age=60").sends("x".repeat(size)))
				.toList();
			IntStream.of(0, 0, 1, 2).forEach((index) -> pages.get(index).get());
			assertThat(pages.stream().map((page) -> "" + (page.get("Cache-Control: only-if-cached").status() == 200)))
				.containsExactly(kept.split(","));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "tiny-lfu", "lru", "gdsf" })
	void memoryKeepsToItsCount(String algorithm) {
		try (TestServer small = TestServer
			.start("apachemod.cache: { enable: [mem], mem: { max-object-count: 3, removal-algorithm: " + algorithm
					+ " } }", Origin.class)) {
			List<Origin.Page> pages = Stream.generate(() -> Origin.page(small, "Cache-Control: max-age=60"))
				.limit(10)
				.toList();
			pages.forEach(Origin.Page::get);
			assertThat(pages).filteredOn((page) -> page.get("Cache-Control: only-if-cached").status() == 200)
				.hasSize(3);
		}
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void quickHandlerSkipsRulesOnlyForAnonymousRequests(CapturedOutput output) {
		try (TestServer quick = TestServer.start("""
				apachemod:
				  cache.quick-handler: true
				  locations: [{ path: /api, cache.enable: [mem], header: ["set X-Rule applied"] }]
				""", CachedApp.class)) {
			assertThat(output).contains("CacheQuickHandler is on", "access rules");
			quick.get("/api/page/a");
			Reply hit = quick.get("/api/page/a", "X-Denied: 1", "Accept-Encoding: br");
			assertThat(List.of(hit.status(), hit.coding(), hit.header("X-Rule"))).containsExactly(200, "br", "applied");
			assertThat(
					quick.get("/api/page/a", "X-Denied: 1", "Accept-Encoding: br", "If-None-Match: \"v1-br\"").status())
				.isEqualTo(304);
			assertThat(Stream.of("Cookie: a=b", "Authorization: x", "Cache-Control: no-cache")
				.map((header) -> quick.get("/api/page/a", "X-Denied: 1", header).status())).containsOnly(403);
			quick.get("/api/page/b?h=Cache-Control:s-maxage=60", "Authorization: x");
			assertThat(quick.get("/api/page/b?h=Cache-Control:s-maxage=60", "X-Denied: 1").status()).isEqualTo(403);
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			enable: [dsk]                                                  | The nearest is 'disk'
			enable: [disk]                                                 | Set CacheRoot
			enable: [disk], root: pom.xml/cache                            | cannot write to
			enable: [disk], root: target, dir-levels: 7, dir-length: 3     | more than 20
			enable: [redis]                                                | Add spring-boot-starter-data-redis
			gc-interval: 0                                                 | above zero
			last-modified-factor: NaN                                      | a number such as 0.1
			""")
	void badSettingStopsStartUp(String settings, String remedy) {
		assertThatThrownBy(() -> TestServer.start("apachemod.cache: { " + settings + " }").close())
			.hasMessageContaining(remedy)
			.hasMessageContaining("apachemod.cache.");
	}

}
