package io.apachemod.mod.cache.internal.store;

import java.nio.file.Path;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * What every store does, as a client sees it. Bodies are files, since the fd store takes
 * no others.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
public abstract class StoreContract {

	public static final String FRESH = "Cache-Control: max-age=60";

	public TestServer server;

	protected abstract TestServer start(Path directory);

	@BeforeAll
	void startServer(@TempDir Path directory) {
		this.server = start(directory);
	}

	@AfterAll
	void stopServer() {
		this.server.close();
	}

	private Origin.Page page(int size, String... headers) {
		return Origin.page(this.server, headers).sends(Bodies.file(".txt", Bodies.bytes(size)));
	}

	protected void purge(Purge purge) {
		this.server.bean(CachePurger.class).purge(purge).block();
	}

	@ParameterizedTest
	@ValueSource(ints = { 1, 5000, 65_536, 65_537, 900_000 })
	void givesBackWhatItWasGivenInEveryCodingAndRange(int size) {
		Origin.Page page = page(size, FRESH, "Content-Type: text/plain", "X-Twice: 1", "X-Twice: 2",
				"X-Bytes: \u00c3\u00a9");
		assertThat(page.status()).isEqualTo("fwd=uri-miss; stored");
		for (String coding : List.of("identity", "br", "gzip", "br")) {
			Reply hit = page.get("Accept-Encoding: " + coding);
			assertThat(hit.decoded()).isEqualTo(Bodies.bytes(size));
			assertThat(hit.headers().get("X-Twice")).containsExactly("1", "2");
			assertThat(hit.header("X-Bytes")).isEqualTo("\u00c3\u00a9");
		}
		assertThat(page.get("Range: bytes=-1").text()).isEqualTo(Bodies.text(size).substring(size - 1));
		assertThat(page.call("HEAD").header("Content-Length")).isEqualTo("" + size);
		assertThat(page.calls).hasValue(1);
	}

	@Test
	void keepsVariantsApartAndBounded() {
		Origin.Page page = page(1, FRESH, "Vary: X-Size");
		IntStream.rangeClosed(1, 40).forEach((size) -> {
			page.sends(Bodies.file(".txt", Bodies.bytes(size))).get("X-Size: " + size);
			assertThat(page.status("X-Size: " + size)).startsWith("hit");
		});
		assertThat(IntStream.rangeClosed(1, 40)
			.filter((size) -> page.get("X-Size: " + size, "Cache-Control: only-if-cached")
				.text()
				.equals(Bodies.text(size))))
			.hasSize(32);
	}

	@Test
	void updatesAndReplaces() {
		Origin.Page page = page(100_000, FRESH, "ETag: \"a\"");
		page.get();
		this.server.bean(Origin.class).clock.advanceSeconds(60);
		assertThat(page.answers(304, "Cache-Control: max-age=5").get().bytes()).isEqualTo(Bodies.bytes(100_000));
		assertThat(page.status()).startsWith("hit; ttl=5");
		this.server.bean(Origin.class).clock.advanceSeconds(5);
		page.answers(200, FRESH).sends(Bodies.file(".txt", Bodies.bytes(7))).get();
		assertThat(page.get().text()).isEqualTo(Bodies.text(7));
		assertThat(page.calls).hasValue(3);
	}

	Stream<Named<Consumer<Origin.Page>>> removals() {
		return Stream.of(Named.of("PUT", (page) -> page.call("PUT")),
				Named.of("path", (page) -> purge(Purge.url(page.path))),
				Named.of("URL", (page) -> purge(Purge.url(this.server.url(page.path).replace("http", "HTTP")))),
				Named.of("prefix", (page) -> purge(Purge.prefix("/gone/"))),
				Named.of("whole prefix", (page) -> purge(Purge.prefix(this.server.url("/go")))),
				Named.of("tag", (page) -> purge(Purge.tag("b"))));
	}

	private Origin.Page doomed() {
		return this.server.bean(Origin.class)
			.at(this.server, "/gone/r/" + UUID.randomUUID(), FRESH, "Cache-Tag: a, b c")
			.sends(Bodies.file(".txt", Bodies.bytes(9)));
	}

	@ParameterizedTest
	@MethodSource("removals")
	void removesWhatIsMeantAndNothingElse(Consumer<Origin.Page> removal) {
		Origin.Page doomed = doomed();
		Origin.Page other = page(9, FRESH, "Cache-Tag: bb");
		assertThat(Stream.of(doomed, other, doomed, other).map(Origin.Page::status).skip(2))
			.allMatch((status) -> status.startsWith("hit"));
		removal.accept(doomed);
		assertThat(doomed.status()).startsWith("fwd=uri-miss");
		assertThat(other.status()).startsWith("hit");
	}

	@ParameterizedTest
	@MethodSource("removals")
	void fillThatBeganBeforeARemovalIsDropped(Consumer<Origin.Page> removal) {
		Origin.Page page = doomed();
		Sinks.Empty<Void> gate = page.holdNext();
		Reply slow = page.start();
		page.awaitCalls(1);
		removal.accept(page);
		gate.tryEmitEmpty();
		assertThat(slow.awaitEnd().text()).isEqualTo(Bodies.text(9));
		assertThat(page.status()).startsWith("fwd=uri-miss");
	}

	/** A store that knows no soft purge removes the entry. */
	protected String statusAfterSoftPurge() {
		return "fwd=stale";
	}

	@Test
	void softPurgeOfEachKindMakesStaleWhatIsMeantAndNothingElse() {
		Origin.Page page = doomed().answers(200, FRESH + ", immutable", "ETag: \"a\"", "Cache-Tag: a, b");
		Origin.Page other = page(9, FRESH, "Cache-Tag: bb");
		Stream.of(page, other).forEach(Origin.Page::get);
		for (Purge purge : List.of(Purge.tag("b"), Purge.url(page.path), Purge.url(this.server.url(page.path)),
				Purge.prefix("/gone/"))) {
			assertThat(page.status()).startsWith("hit");
			purge(purge.soft());
			Reply reply = page.get();
			assertThat(Origin.status(reply)).startsWith(statusAfterSoftPurge());
			assertThat(reply.text()).isEqualTo(Bodies.text(9));
		}
		assertThat(other.status()).startsWith("hit");
	}

	@ParameterizedTest
	@ValueSource(strings = { "soft", "other" })
	void revalidationThatBeganBeforeASoftPurgeDoesNotUndoIt(String tagAfterwards) {
		Origin.Page page = page(9, FRESH, "ETag: \"a\"", "Cache-Tag: soft");
		page.get();
		assertThat(page.status()).startsWith("hit");
		Sinks.Empty<Void> gate = page.answers(304, FRESH, "Cache-Tag: " + tagAfterwards).holdNext();
		Reply slow = page.start("Cache-Control: max-age=0");
		page.awaitCalls(2);
		purgeFromAnyInstance(Purge.tag("soft").soft());
		gate.tryEmitEmpty();
		assertThat(slow.awaitEnd().text()).isEqualTo(Bodies.text(9));
		assertThat(page.answers(200, FRESH).status()).startsWith(statusAfterSoftPurge());
	}

	protected void purgeFromAnyInstance(Purge purge) {
		purge(purge);
	}

	@Test
	void bodyThatFailsIsNeverStored() {
		// More than a servlet's response gathers before it begins
		Origin.Page page = page(1, FRESH).sends(Flux.just(Bodies.text(600_000))
			.concatWith(Mono.error(new IllegalStateException("expected by the test"))));
		assertThat(page.start().isBrokenOff()).isTrue();
		assertThat(page.get("Cache-Control: only-if-cached").status()).isEqualTo(504);
	}

	@Test
	void herdRunsTheHandlerOnce() {
		Origin.Page page = page(200_000, FRESH);
		assertThat(Stream.generate(page::start).limit(30).toList())
			.allSatisfy((reply) -> assertThat(reply.awaitEnd().bytes()).isEqualTo(Bodies.bytes(200_000)));
		assertThat(page.calls).hasValue(1);
	}

	@Test
	void revalidatesInTheBackgroundAfterTheClientHasGone() {
		Origin.Page page = page(10, "Cache-Control: max-age=1, stale-while-revalidate=60");
		page.get();
		assertThat(page.status()).startsWith("hit");
		page.sends(Bodies.file(".txt", Bodies.bytes(20)));
		this.server.bean(Origin.class).clock.advanceSeconds(1);
		assertThat(page.get().bytes()).hasSize(10);
		page.awaitCalls(2);
		Eventually.holds(() -> assertThat(page.get().bytes()).hasSize(20));
	}

}
