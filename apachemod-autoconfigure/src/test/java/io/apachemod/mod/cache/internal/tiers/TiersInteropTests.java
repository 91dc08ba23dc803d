package io.apachemod.mod.cache.internal.tiers;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Sinks;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import org.junit.jupiter.api.Tag;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RedisServer;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

/** A reload empties memory, and so stands for an instance that has just started. */
@Tag("interop")
class TiersInteropTests {

	private static final String TIERS = "CacheEnable mem /~CacheEnable redis /";

	private static final String ALONE = "CacheEnable redis /";

	private static final String BR = "Accept-Encoding: br";

	private static final String LARGE = Bodies.text(2_000_000);

	/** A part, with the heads and what the counting itself moves. */
	private static final int LITTLE = 90_000;

	private static RedisServer redis;

	private static ConfServer conf;

	@BeforeAll
	static void start(@TempDir Path root) {
		redis = RedisServer.alone(root);
		conf = ConfServer.start(Wire.HTTP_1_1, root, redis.settings() + """
				test.with: Redis
				apachemod.cache: { redis.timeout: 20s, redis.max-object-size: 64MB }
				""", Origin.class);
	}

	@AfterAll
	static void stop() {
		conf.close();
		redis.close();
	}

	private static Origin.Page stored(String lines, String body, String... headers) {
		Origin.Page page = Origin.page(conf.load(lines), "Cache-Control: max-age=60", "ETag: \"a\"",
				"Content-Type: text/plain", "Cache-Tag: shoes");
		page.sends(body).get(headers);
		awaitField(page, "e:.*");
		return page;
	}

	private static String hashOf(Origin.Page page) {
		return redis.keys("*url:*" + page.path).stream().findFirst().orElse("none");
	}

	private static List<String> fields(Origin.Page page, String pattern) {
		return ((List<?>) redis.call("HKEYS", hashOf(page))).stream()
			.map(String::valueOf)
			.filter((field) -> field.matches(pattern))
			.toList();
	}

	private static String awaitField(Origin.Page page, String pattern) {
		Eventually.holds(() -> assertThat(fields(page, pattern)).hasSize(1));
		return fields(page, pattern).get(0);
	}

	private static Reply moving(long most, Supplier<Reply> request) {
		redis.resetCounts();
		Reply reply = request.get();
		assertThat(redis.bytesSent()).isLessThan(most);
		return reply;
	}

	/** The link has commands of its own, but none on a hash. */
	private static Reply fromMemory(Origin.Page page, String... headers) {
		redis.resetCounts();
		Reply reply = page.get(headers);
		assertThat(Origin.status(reply)).startsWith("hit");
		assertThat(redis.commands()).doesNotContainKeys("hkeys", "hget", "hstrlen");
		return reply;
	}

	private static void advance(int seconds) {
		conf.server().bean(Origin.class).clock.advanceSeconds(seconds);
	}

	private static void purge(Purge purge) {
		conf.server().bean(CachePurger.class).purge(purge).block();
	}

	@ParameterizedTest
	@CsvSource({ "2000, Off", "2000000, Off", "2000, On", "2000000, On" })
	void hitFurtherBackIsCopiedForwardWithItsAgeAndTags(int size, String quick) {
		String lines = TIERS + "~CacheQuickHandler " + quick;
		Origin.Page page = stored(lines, LARGE.substring(0, size));
		fromMemory(page);
		conf.load(lines);
		advance(7);
		redis.resetCounts();
		List<Reply> herd = Stream
			.generate(() -> CompletableFuture.supplyAsync(page::get, (task) -> new Thread(task).start()))
			.limit(6)
			.toList()
			.stream()
			.map(CompletableFuture::join)
			.toList();
		assertThat(herd).allMatch((reply) -> reply.text().equals(LARGE.substring(0, size)));
		assertThat(redis.bytesSent()).isLessThan(size + LITTLE);
		assertThat(fromMemory(page).header("Age")).isEqualTo("7");
		assertThat(page.calls).hasValue(1);
		purge(Purge.tag("shoes"));
		assertThat(page.status()).startsWith("fwd=uri-miss");
	}

	@ParameterizedTest
	@ValueSource(strings = { ALONE, TIERS, TIERS + "~CacheQuickHandler On" })
	void onlyWhatIsSentIsFetched(String lines) {
		Origin.Page page = stored(lines, LARGE, BR);
		awaitField(page, "r:.*:br");
		Reply encoded = page.get(BR);
		conf.load(lines);
		assertThat(moving(LITTLE, () -> page.call("HEAD")).header("Content-Length")).isEqualTo("" + LARGE.length());
		Reply head = moving(LITTLE, () -> page.call("HEAD", BR));
		for (String name : List.of("Content-Length", "Content-Encoding", "ETag", "Vary", "Content-Type")) {
			assertThat(head.header(name)).isNotNull().isEqualTo(encoded.header(name));
		}
		assertThat(moving(LITTLE, () -> page.call("HEAD", "Accept-Encoding: gzip")).header("ETag"))
			.isEqualTo("\"a-gzip\"");
		assertThat(moving(LITTLE, () -> page.get(BR, "If-None-Match: \"a-br\"")).status()).isEqualTo(304);
		assertThat(moving(LITTLE, () -> page.get(BR, "Range: bytes=1500000-1500009")).text())
			.isEqualTo(LARGE.substring(1_500_000, 1_500_010));
		assertThat(moving(3 * LITTLE, () -> page.get("Range: bytes=65530-65545,-20")).text())
			.contains(LARGE.substring(65_530, 65_546), LARGE.substring(LARGE.length() - 20));
		assertThat(moving(LITTLE, () -> page.get("Range: bytes=3000000-")).status()).isEqualTo(416);
		assertThat(moving(encoded.bytes().length + LITTLE, () -> page.get(BR)).bytes()).isEqualTo(encoded.bytes());
		assertThat(page.get("Range: bytes=100-").text()).isEqualTo(LARGE.substring(100));
		assertThat(page.calls).hasValue(1);
		advance(61);
		page.answers(304, "Cache-Control: max-age=60");
		assertThat(moving(LITTLE, () -> page.get("If-None-Match: \"a\"")).status()).isEqualTo(304);
		advance(61);
		assertThat(moving(LITTLE, () -> page.get("Range: bytes=-9")).text()).isEqualTo(LARGE.substring(1_999_991));
		assertThat(page.get().text()).isEqualTo(LARGE);
		assertThat(page.calls).hasValue(3);
	}

	@Test
	void largeBodyThatIsSentEncodedIsCopiedAtItsSecondUse() {
		Origin.Page page = stored(TIERS, LARGE, BR);
		awaitField(page, "r:.*:br");
		conf.load(TIERS + "~CompressionRecompressAfter 0");
		page.get(BR);
		Eventually.holds(() -> assertThat(fromMemory(page, BR).text()).isEqualTo(LARGE));
		assertThat(fromMemory(page).text()).isEqualTo(LARGE);
	}

	@Test
	void recompressedFormServesOthersAndGoesWithItsBody() {
		Origin.Page page = stored(ALONE + "~CompressionRecompressAfter 2", LARGE.substring(0, 20_000), BR);
		Eventually.holds(() -> assertThat(page.get(BR).header("ETag")).isEqualTo("\"a-br.best\""));
		awaitField(page, "r:.*:br.best");
		for (String lines : List.of(ALONE, TIERS)) {
			conf.load(lines);
			assertThat(page.get(BR).header("ETag")).isEqualTo("\"a-br.best\"");
		}
		advance(61);
		page.sends("short").get();
		Eventually.holds(() -> assertThat(fields(page, "r:.*")).isEmpty());
	}

	@Test
	void damageIsAMissWhileNothingIsSentAndBreaksTheConnectionAfterwards() {
		Origin.Page page = stored(ALONE, LARGE, BR);
		redis.call("HSET", hashOf(page), awaitField(page, "r:.*:br"), "xy");
		conf.load(ALONE);
		assertThat(page.get(BR).text()).isEqualTo(LARGE);
		String first = awaitField(page, "b:.*:3");
		redis.call("HSET", hashOf(page), first, "x".repeat(65_540));
		assertThat(page.get().text()).isEqualTo(LARGE);
		assertThat(page.calls).hasValue(2);
		Eventually.holds(() -> assertThat(fields(page, first)).isEmpty());
		redis.call("HDEL", hashOf(page), awaitField(page, "b:.*:30"));
		assertThatThrownBy(() -> page.get().text()).isNotInstanceOf(AssertionError.class);
		assertThat(page.get().text()).isEqualTo(LARGE);
		assertThat(page.calls).hasValue(3);
	}

	@Test
	void revalidationAndRefusalReachEachTier() {
		Origin.Page page = stored(TIERS, "kept");
		advance(61);
		redis.call("DEL", hashOf(page));
		page.answers(304, "Cache-Control: max-age=60").get();
		awaitField(page, "e:.*");
		conf.load(TIERS);
		advance(61);
		assertThat(page.get().text()).isEqualTo("kept");
		fromMemory(page);
		assertThat(page.calls).hasValue(3);
		advance(61);
		page.answers(200, "Cache-Control: no-store").get();
		Eventually.holds(() -> assertThat(page.status()).startsWith("fwd=uri-miss"));
	}

	@Test
	void staleEntryInMemoryGivesWayToAFresherOne() {
		Origin.Page page = stored(TIERS, "old");
		advance(61);
		page.sends("new").get();
		Eventually.holds(() -> assertThat(redis.call("HVALS", hashOf(page)).toString()).contains("new"));
		String hash = hashOf(page);
		byte[] fresher = ((String) redis.call("DUMP", hash)).getBytes(StandardCharsets.ISO_8859_1);
		purge(Purge.url(page.path));
		advance(-61);
		page.sends("old").get();
		awaitField(page, "e:.*");
		advance(61);
		redis.call("RESTORE", hash, 60_000, fresher, "REPLACE");
		assertThat(List.of(page.get().text(), fromMemory(page).text())).containsExactly("new", "new");
		assertThat(page.calls).hasValue(3);
	}

	@Test
	void copyOfASoftlyPurgedEntryIsStaleToo() {
		Origin.Page page = stored(TIERS, "kept");
		purge(Purge.tag("shoes").soft());
		conf.load(TIERS + "~CacheIgnoreCacheControl Off");
		assertThat(page.status("Cache-Control: max-stale=10")).startsWith("hit");
		redis.call("DEL", hashOf(page));
		assertThat(page.answers(304, "Cache-Control: max-age=60").status()).startsWith("fwd=stale; fwd-status=304");
	}

	@Test
	void noClientWaitsForTheWriteToABackTier() {
		Origin.Page page = Origin.page(conf.load(TIERS), "Cache-Control: max-age=60");
		Sinks.Empty<Void> gate = page.holdNext();
		CompletableFuture<Reply> first = CompletableFuture.supplyAsync(page::get);
		page.awaitCalls(1);
		redis.pause();
		try {
			gate.tryEmitEmpty();
			assertThat(first.join().text()).isEqualTo("call 1");
			assertThat(page.status()).startsWith("hit");
		}
		finally {
			redis.resume();
		}
		awaitField(page, "e:.*");
	}

	@Test
	void bodyTooLargeToHoldIsCopiedToDiskBehindTheRequest() {
		String body = LARGE.repeat(3);
		Origin.Page page = stored(ALONE, body);
		conf.load("CacheRoot ${ROOT}/cache~CacheMaxFileSize 9000000~CacheEnable mem /~CacheEnable disk /~" + ALONE);
		assertThat(page.get().text()).isEqualTo(body);
		Eventually.holds(() -> assertThat(fromMemory(page).text()).isEqualTo(body));
	}

}
