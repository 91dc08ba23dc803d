package io.apachemod.mod.cache;

import java.io.IOException;
import java.net.URI;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.http.HttpMethod;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** A body that is still arriving, and the clients that read it. */
class FillTests {

	private static final String FRESH = "Cache-Control: max-age=60";

	private static final String TAG = "ETag: \"a\"";

	private static final String PIECE = Bodies.text(64 * 1024);

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  cache: { enable: [mem /], lock-max-age: 60, mem.max-object-size: 12MB }
			  locations:
			    - { path: /small, cache.mem.max-object-size: 100KB }
			""", Origin.class);

	private final TestServer server = servers.plain();

	private final Sinks.Empty<Void> rest = Sinks.empty();

	private Flux<String> halves(String first, Flux<String> second) {
		return Flux.just(first).concatWith(this.rest.asMono().publishOn(Schedulers.boundedElastic()).thenMany(second));
	}

	private Origin.Page slowPage(String... headers) {
		return Origin.page(this.server, headers).streams(halves("01234", Flux.just("56789")));
	}

	private Origin.Page smallPage(String... headers) {
		return this.server.bean(Origin.class).at(this.server, "/small/r/" + UUID.randomUUID(), headers);
	}

	private String authority() {
		return URI.create(this.server.url("/")).getAuthority();
	}

	private static Reply begun(Reply reply, String text) {
		reply.awaitHeaders();
		Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo(text));
		return reply;
	}

	private static void assertStored(Origin.Page page, String text) {
		Safeguards.check();
		Reply hit = page.get();
		assertThat(Origin.status(hit)).isEqualTo("hit; ttl=60");
		assertThat(hit.text().equals(text)).isTrue();
		assertThat(page.calls).hasValue(1);
	}

	@ParameterizedTest
	@ValueSource(strings = { "X-Length: open", "Content-Length: 10" })
	void laterClientReadsFromTheFirstByteWhileTheBodyArrives(String length) {
		Origin.Page page = slowPage(FRESH, length);
		Reply first = begun(page.start(), "01234");
		Reply second = begun(page.start(), "01234");
		assertThat(Origin.status(second)).isEqualTo("fwd=uri-miss; collapsed; ttl=60");
		this.rest.tryEmitEmpty();
		assertThat(List.of(first, second)).allMatch((reply) -> reply.awaitEnd().text().equals("0123456789"));
		assertStored(page, "0123456789");
	}

	@Test
	void eachReaderGetsItsOwnCoding() {
		Origin.Page page = Origin.page(this.server, FRESH, "Content-Type: text/plain")
			.streams(halves(PIECE, Flux.just(PIECE)));
		List<Reply> replies = Stream.of("gzip", "br", "identity")
			.map((coding) -> page.start("Accept-Encoding: " + coding).awaitHeaders())
			.toList();
		this.rest.tryEmitEmpty();
		assertThat(replies).allMatch((reply) -> reply.awaitEnd().text().equals(PIECE + PIECE));
		assertThat(replies.stream().map((reply) -> reply.header("Content-Encoding"))).containsExactly("gzip", "br",
				null);
		assertStored(page, PIECE + PIECE);
	}

	@Test
	void firstClientThatDoesNotReadHoldsUpNobody() throws IOException {
		String whole = PIECE.repeat(180);
		Origin.Page page = Origin.page(this.server, FRESH, "Content-Length: " + whole.length())
			.sends(Flux.just(PIECE).repeat(179));
		try (RawClient stalled = new RawClient(this.server)) {
			stalled.get(page.path, "Host: " + authority());
			page.awaitCalls(1);
			assertThat(page.get().text().equals(whole)).isTrue();
			assertThat(stalled.read().body().equals(whole)).isTrue();
		}
		assertStored(page, whole);
	}

	@Test
	void firstClientThatLeavesEndsNothing() {
		Origin.Page page = Origin.page(this.server, FRESH).streams(halves("a", Flux.just(PIECE).repeat(19)));
		Reply first = begun(page.start(), "a");
		Reply second = begun(page.start(), "a");
		first.close();
		this.rest.tryEmitEmpty();
		assertThat(second.awaitEnd().text().length()).isEqualTo(1 + 20 * PIECE.length());
		assertStored(page, "a" + PIECE.repeat(20));
	}

	@Test
	void failureBreaksEveryTransferAndStoresNothing() {
		Origin.Page page = slowPage(FRESH);
		List<Reply> replies = List.of(begun(page.start(), "01234"), begun(page.start(), "01234"));
		this.rest.tryEmitError(new IllegalStateException("expected by the test"));
		assertThat(replies).allMatch(Reply::isBrokenOff);
		assertThat(page.sends("whole").status()).isEqualTo("fwd=uri-miss; stored");
	}

	@Test
	void bodyThatOutgrowsItsLimitReachesAStalledReaderAndTheOthers() throws IOException {
		Origin.Page page = smallPage(FRESH).streams(halves("a", Flux.just(PIECE).repeat(199)));
		String whole = "a" + PIECE.repeat(200);
		Reply first = begun(page.start(), "a");
		try (RawClient stalled = new RawClient(this.server)) {
			stalled.send("GET " + page.path + " HTTP/1.0\r\nHost: " + authority() + "\r\n\r\n");
			String head = "";
			while (!head.endsWith("\r\n\r\n")) {
				head += stalled.read(1);
			}
			this.rest.tryEmitEmpty();
			assertThat(first.awaitEnd().text().equals(whole)).isTrue();
			assertThat(stalled.read(whole.length()).equals(whole)).isTrue();
		}
		assertThat(page.calls).hasValue(1);
		assertThat(page.sends("small").status()).startsWith("fwd=uri-miss");
	}

	@Test
	void bodyThatHasOutgrownItsLimitStopsWithItsLastReader() throws IOException {
		AtomicInteger pieces = new AtomicInteger();
		Origin.Page page = smallPage(FRESH).streams(Flux.range(0, 20_000).doOnNext(pieces::set).map((i) -> PIECE));
		try (RawClient client = new RawClient(this.server)) {
			client.get(page.path).read(10 * PIECE.length());
			AtomicInteger last = new AtomicInteger();
			Eventually.holds(() -> assertThat(pieces).hasValue(last.getAndSet(pieces.get())));
		}
		Safeguards.check();
		assertThat(pieces).hasValueLessThan(2000);
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	void purgeKeepsLaterClientsOutAndLetsReadersFinish(boolean byTag) {
		Origin.Page page = slowPage(FRESH, "Cache-Tag: arriving");
		List<Reply> replies = List.of(begun(page.start(), "01234"), begun(page.start(), "01234"));
		this.server.bean(CachePurger.class).purge(byTag ? Purge.tag("arriving") : Purge.url(page.path)).block();
		assertThat(page.sends("new").get().text()).isEqualTo("new");
		this.rest.tryEmitEmpty();
		assertThat(replies).allMatch((reply) -> reply.awaitEnd().text().equals("0123456789"));
		assertThat(page.get().text()).isEqualTo("new");
	}

	@Test
	void nobodyJoinsWhatIsNotForThem() {
		Origin.Page page = slowPage(FRESH, "Vary: X-Kind");
		Reply first = begun(page.start("X-Kind: a"), "01234");
		page.sends("other");
		assertThat(page.get("X-Kind: b").text()).isEqualTo("other");
		assertThat(page.get("X-Kind: a", "Authorization: Bearer x").text()).isEqualTo("other");
		this.server.bean(Origin.class).clock.advanceSeconds(61);
		assertThat(page.get("X-Kind: a").text()).isEqualTo("other");
		this.rest.tryEmitEmpty();
		assertThat(first.awaitEnd().text()).isEqualTo("0123456789");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			HEAD | X-Any: 1           | 200 | ''
			GET  | If-None-Match: "a" | 304 | ''
			GET  | If-None-Match: "b" | 200 | 0123456789
			GET  | Range: bytes=0-    | 206 | 0123456789
			GET  | Range: bytes=1-3   | 206 | 123
			GET  | Range: bytes=-3    | 206 | 789
			GET  | Range: bytes=10-   | 416 | ''
			""")
	void narrowRequestFillsTheCache(String method, String header, int status, String text) {
		for (Origin.Page page : List.of(Origin.page(this.server, FRESH, TAG).sends("0123456789"),
				Origin.page(this.server, FRESH, TAG, "Content-Length: 10").streams(Flux.just("01234", "56789")))) {
			Reply reply = page.call(method, header);
			assertThat(List.of(reply.status(), reply.text())).containsExactly(status, text);
			assertThat(page.method).isEqualTo(HttpMethod.GET);
			assertThat(page.asked.headerNames()).noneMatch((name) -> name.matches("(?i)range|if-.*"));
			assertStored(page, "0123456789");
		}
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			HEAD | X-Any: 1           | 200 | ''  | Content-Length: 10
			HEAD | X-Any: 1           | 200 | ''  | X-Length: open
			GET  | If-None-Match: "a" | 304 | ''  | X-Length: open
			GET  | Range: bytes=1-3   | 206 | 123 | Content-Length: 10
			""")
	void narrowRequestDoesNotWaitForTheEnd(String method, String header, int status, String text, String length) {
		Origin.Page page = slowPage(FRESH, TAG, length);
		for (int client = 0; client < 2; client++) {
			Reply reply = page.call(method, header);
			assertThat(List.of(reply.status(), reply.text())).containsExactly(status, text);
		}
		this.rest.tryEmitEmpty();
		assertStored(page, "0123456789");
	}

	@Test
	void rangesOfAnArrivingBodyMayGoBack() {
		Origin.Page page = slowPage(FRESH, "Content-Length: 10");
		List<Reply> replies = Stream.generate(() -> page.start("Range: bytes=7-8,1-2").awaitHeaders())
			.limit(2)
			.toList();
		this.rest.tryEmitEmpty();
		assertThat(replies).allSatisfy((reply) -> assertThat(reply.awaitEnd().text())
			.containsSubsequence("bytes 7-8/10\r\n\r\n78\r\n", "bytes 1-2/10\r\n\r\n12\r\n"));
	}

	@Test
	void rangeOfABodyOfOpenLengthWaitsForItsEnd() {
		Origin.Page page = Origin.page(this.server, FRESH).streams(Flux.just("01234", "56789"));
		Reply reply = page.get("Range: bytes=4-5");
		assertThat(List.of(reply.header("Content-Range"), reply.text())).containsExactly("bytes 4-5/10", "45");
		assertStored(page, "0123456789");
	}

	@Test
	void whatIsNotStoredIsCutToItsRangeAndThenPassesAsItCame() {
		AtomicInteger pieces = new AtomicInteger();
		Origin.Page page = smallPage(FRESH, "Content-Length: " + 10_000L * PIECE.length())
			.streams(Flux.range(0, 10_000).doOnNext(pieces::set).map((i) -> PIECE));
		Reply reply = page.get("Range: bytes=70000-70009");
		assertThat(List.of(reply.status(), reply.text())).containsExactly(206, (PIECE + PIECE).substring(70000, 70010));
		Safeguards.check();
		assertThat(pieces).hasValueLessThan(1000);
		page.answers(206, FRESH, "Content-Range: bytes 0-1/1000000").sends("ab").get("Range: bytes=0-1");
		assertThat(page.asked.getFirst("Range")).isEqualTo("bytes=0-1");
	}

	@Test
	void conditionHoldsForWhatIsNotStored() {
		Origin.Page page = Origin.page(this.server, "Cache-Control: private", TAG);
		assertThat(page.get("If-None-Match: \"a\"").status()).isEqualTo(304);
		page.get("If-None-Match: \"a\"");
		assertThat(page.asked.getIfNoneMatch()).containsExactly("\"a\"");
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "Spring MVC itself waits for the first item")
	void headOfAStreamThatIsNotStoredWaitsForNoItem() {
		assertThat(Origin.page(this.server).streams(Flux.never()).call("HEAD").status()).isEqualTo(200);
	}

	@Test
	void smallDynamicBodyThatOffersNoRangesIsSentWhole() {
		Reply reply = Origin.page(this.server, "Cache-Control: no-store").get("Range: bytes=0-1");
		assertThat(List.of(reply.status(), reply.text())).containsExactly(200, "call 1");
	}

}
