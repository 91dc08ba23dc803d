package io.apachemod.mod.cache.internal.link;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.UUID;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.health.contributor.Health;

import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.registry.StoreHealthIndicator;
import io.apachemod.mod.cache.internal.store.registry.StoreRegistry;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RedisServer;
import io.apachemod.testing.Reply;
import io.apachemod.testing.WebStack;

import static io.apachemod.mod.cache.internal.link.Instance.HOST;
import static io.apachemod.mod.cache.internal.link.Instance.awaitGone;
import static io.apachemod.mod.cache.internal.link.Instance.awaitHit;
import static io.apachemod.mod.cache.internal.link.Instance.isHeld;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.awaitility.Awaitility.await;

/** Two instances, whose clocks stand still unless a test moves them. */
@Tag("interop")
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class PurgeLinkInteropTests {

	private static final String LOG = "{apachemod}:2:purges";

	private RedisServer redis;

	private Instance a;

	private Instance b;

	@BeforeAll
	void start(@TempDir Path directory) {
		this.redis = RedisServer.alone(directory);
		this.a = new Instance(WebStack.current(), this.redis, directory.resolve("a"));
		this.b = new Instance(WebStack.current(), this.redis, directory.resolve("b"));
	}

	@AfterAll
	void stop() {
		this.a.close();
		this.b.close();
		this.redis.close();
	}

	@BeforeEach
	void awaitSharing() {
		this.a.awaitSharing();
		this.b.awaitSharing();
	}

	private void advanceSeconds(long seconds) {
		this.a.advanceSeconds(seconds);
		this.b.advanceSeconds(seconds);
	}

	private static String path(String store) {
		return "/" + store + "/r/" + UUID.randomUUID();
	}

	Stream<Named<Consumer<String>>> purges() {
		return Stream.of(Named.of("PUT", (path) -> this.a.page(path).call("PUT", HOST)),
				Named.of("path", (path) -> this.a.purge(Purge.url(path))),
				Named.of("URL", (path) -> this.a.purge(Purge.url("http://site.test" + path))),
				Named.of("prefix", (path) -> this.a.purge(Purge.prefix(path.substring(0, path.length() - 1)))),
				Named.of("tag", (path) -> this.a.purge(Purge.tag("shop+1"))),
				Named.of("soft", (path) -> this.a.purge(Purge.tag("shop+1").soft())));
	}

	@ParameterizedTest
	@MethodSource("purges")
	void purgeReachesEachStoreOfAnotherInstance(Consumer<String> purge) {
		Origin.Page other = this.b.stored(path("mem"));
		for (String store : List.of("mem", "fd", "disk", "map", "both")) {
			Origin.Page page = this.b.page(path(store), "Cache-Tag: shop+1");
			awaitHit(store.equals("fd") ? page.sends(Bodies.file(".txt", Bodies.bytes(100))) : page);
			purge.accept(page.path);
			awaitGone(page);
		}
		assertThat(isHeld(other)).isTrue();
	}

	@ParameterizedTest
	@MethodSource("purges")
	void purgeStopsAFillOfAnotherInstance(Consumer<String> purge) {
		Origin.Page page = this.b.page(path("mem"), "Cache-Tag: shop+1");
		Sinks.Empty<Void> gate = page.holdNext();
		Reply slow = page.start(HOST);
		page.awaitCalls(1);
		purge.accept(page.path);
		awaitAllPurges();
		gate.tryEmitEmpty();
		slow.awaitEnd();
		assertThat(page.get(HOST).text()).isEqualTo("call 2");
	}

	private void awaitAllPurges() {
		Origin.Page last = this.b.stored(path("mem"));
		this.a.purge(Purge.url(last.path));
		awaitGone(last);
	}

	@Test
	void encodedFormGoesWithItsBody() {
		Origin.Page page = awaitHit(this.b.page(path("both")).sends("old ".repeat(1000)));
		assertThat(page.get(HOST, "Accept-Encoding: gzip").header("Content-Encoding")).isEqualTo("gzip");
		page.sends("new ".repeat(1000));
		this.a.purge(Purge.url(page.path));
		awaitAllPurges();
		assertThat(page.status(HOST, "Accept-Encoding: gzip")).startsWith("fwd=uri-miss");
	}

	@Test
	void softPurgeLeavesTheCopyForRevalidation() {
		Origin.Page page = this.b.stored(path("mem"), "ETag: \"1\"");
		this.a.purge(Purge.url(page.path).soft());
		awaitGone(page);
		assertThat(page.answers(304, Instance.FRESH).get(HOST).text()).isEqualTo("call 1");
	}

	@Test
	void keysThatOnlyTheOtherInstanceShapesArePurgedAfterItsReload() {
		Origin.Page onDisk = this.b.stored(path("disk"));
		Origin.Page inOwnStore = this.b.stored(path("map"));
		this.b.conf.load(Instance.STORES + "~CacheKeyHeaders X-Tenant~CacheKeyIgnoreQuery x");
		try {
			Origin.Page page = this.b.page(path("mem"));
			Eventually.holds(() -> assertThat(page.status(HOST, "X-Tenant: 1")).startsWith("hit"));
			this.a.purge(Purge.url("http://site.test" + page.path + "?x=1"));
			Eventually.holds(() -> assertThat(page.get(HOST, "X-Tenant: 1").text()).isNotEqualTo("call 1"));
		}
		finally {
			this.b.conf.load(Instance.STORES);
		}
		Eventually.holds(() -> assertThat(List.of(onDisk, inOwnStore)).allMatch(Instance::isHeld));
	}

	@Test
	void purgeOfAUserReachesAnotherInstance() {
		this.b.conf.load(Instance.STORES + "~CachePerUser On");
		Origin.Page page = this.b.page(path("mem")).answers(200, "Cache-Control: private, max-age=6000");
		for (String user : List.of("X-User: ann", "X-User: bob")) {
			Eventually.holds(() -> assertThat(page.status(HOST, user)).startsWith("hit"));
		}
		this.a.purge(Purge.user("ann"));
		awaitAllPurges();
		assertThat(page.status(HOST, "X-User: bob")).startsWith("hit");
		assertThat(page.status(HOST, "X-User: ann")).startsWith("fwd=");
	}

	@Test
	void lagThatNoCheckCouldKeepIsRefused() {
		assertThatThrownBy(() -> this.b.conf.load(Instance.STORES + "~CacheRedisMaxLag 100ms"))
			.hasStackTraceContaining("It must be 200ms or more");
	}

	@Test
	void hitsInMemoryCostNoCommands() {
		Origin.Page page = this.b.stored(path("both"));
		awaitAllPurges();
		this.redis.resetCounts();
		long start = System.nanoTime();
		IntStream.range(0, 50).forEach((i) -> assertThat(page.status(HOST)).startsWith("hit"));
		long scripts = this.redis.commands().getOrDefault("evalsha", 0L);
		// Each instance checks once a second
		assertThat(scripts).isLessThanOrEqualTo(2 * (3 + Duration.ofNanos(System.nanoTime() - start).toSeconds()));
	}

	/** Adds a purge of a prefix with no nudge, as an instance that is paused sees it. */
	private void appendQuietly(String prefix) {
		this.redis.call("EVAL", "redis.call('HSET', KEYS[1], redis.call('HINCRBY', KEYS[1], 'last', 1), ARGV[1])", 1,
				LOG, UUID.randomUUID() + " 0 PREFIX false false - " + prefix);
	}

	@Test
	void instanceThatWasPausedCatchesUpBeforeItServes() {
		Origin.Page kept = this.b.stored(path("mem"));
		Origin.Page page = this.b.stored(path("mem"));
		appendQuietly(page.path);
		advanceSeconds(4);
		assertThat(page.get(HOST).text()).isEqualTo("call 2");
		Eventually.holds(() -> assertThat(isHeld(kept)).isTrue());
	}

	@Test
	void logThatWasEvictedEmptiesTheOwnStores() {
		List<Origin.Page> pages = Stream.of("mem", "disk", "map").map((store) -> this.b.stored(path(store))).toList();
		List<Double> gaps = gaps();
		this.redis.call("DEL", LOG);
		this.a.purge(Purge.tag("other"));
		pages.forEach(Instance::awaitGone);
		awaitRepairs(gaps);
	}

	private List<Double> gaps() {
		return List.of(this.a.meter("link.gaps"), this.b.meter("link.gaps"));
	}

	/** Waits until both have noticed a gap, and will purge no more on its account. */
	private void awaitRepairs(List<Double> gaps) {
		Eventually
			.holds(() -> assertThat(gaps()).zipSatisfy(gaps, (now, before) -> assertThat(now).isGreaterThan(before)));
		this.a.stored(path("mem"));
		awaitSharing();
		awaitAllPurges();
	}

	@Test
	void logIsBoundedAndExpires() {
		Origin.Page page = this.b.stored(path("mem"));
		List<Double> gaps = gaps();
		this.redis.call("HSET", LOG, "bytes", 5_000_000);
		this.a.purge(Purge.tag("other"));
		assertThat(this.redis.call("HLEN", LOG)).isEqualTo(5L);
		assertThat((Long) this.redis.call("TTL", LOG)).isPositive();
		this.redis.call("HSET", LOG, "bytes", 0);
		// Neither instance can bridge that
		awaitRepairs(gaps);
		assertThat(isHeld(page)).isFalse();
	}

	@Test
	void copiesAreServedForTheGreatestLagWhileRedisIsAwayAndWhatItLostIsPurgedAgain() {
		this.b.conf.load(Instance.STORES + "~CacheQuickHandler On~CacheRedisMaxLag 8s");
		Origin.Page revived = this.b.stored(path("redis"));
		Origin.Page kept = this.b.stored(path("redis"));
		Origin.Page owed = this.b.stored(path("both"));
		Origin.Page own = this.a.stored(path("mem"));
		Eventually.holds(() -> assertThat(this.redis.keys("*url:*" + owed.path)).isNotEmpty());
		this.redis.call("SAVE");
		this.a.purge(Purge.url(revived.path));
		Origin.Page page = this.b.stored(path("mem"));
		Sinks.Empty<Void> rest = Sinks.empty();
		Origin.Page arriving = this.b.page(path("mem"))
			.streams(Flux.just("first")
				.concatWith(rest.asMono().publishOn(Schedulers.boundedElastic()).thenReturn("last")));
		Reply first = arriving.start(HOST);
		Eventually.holds(() -> assertThat(first.text()).isEqualTo("first"));
		List<Double> gaps = gaps();
		this.redis.kill();
		try {
			this.a.awaitDown();
			this.b.awaitDown();
			assertThat(page.get(HOST).text()).isEqualTo("call 1");
			assertThat(this.b.meter("link.age")).isPositive();
			assertThatThrownBy(() -> this.a.purge(Purge.url(own.path))).hasMessageContaining("when it answers again");
			assertThat(isHeld(own)).isFalse();
			assertThat(this.a.page(owed.path).call("PUT", HOST).status()).isEqualTo(200);
			assertThat(this.a.meter("purges.unsent")).isGreaterThanOrEqualTo(2);
			assertThat(this.a.meter("link.up")).isZero();
			Health health = new StoreHealthIndicator(this.a.bean(StoreRegistry.class)).health();
			assertThat(health.getStatus().getCode()).isEqualTo("DEGRADED");
			assertThat(health.getDetails()).containsEntry("redis", "left out").containsKeys("mem", "disk", "link");
			// What is owed outlasts a reload
			this.a.conf.load(Instance.STORES);
			advanceSeconds(8);
			assertThat(arriving.sends("newer").get(HOST).text()).isEqualTo("newer");
			assertThat(page.answers(503).get(HOST, "Cache-Control: max-stale").status()).isEqualTo(503);
			String fetched = awaitHit(page.answers(200, Instance.FRESH)).get(HOST).text();
			advanceSeconds(7);
			assertThat(page.get(HOST).text()).isEqualTo(fetched).isNotEqualTo("call 1");
			advanceSeconds(1);
			assertThat(page.get(HOST).text()).isNotEqualTo(fetched);
		}
		finally {
			rest.tryEmitEmpty();
			this.redis.restart();
			this.b.conf.load(Instance.STORES);
		}
		first.awaitEnd();
		awaitSharing();
		assertThat(List.of(revived, owed)).noneMatch(Instance::isHeld);
		assertThat(isHeld(kept)).isTrue();
		awaitRepairs(gaps);
		assertThat(this.b.meter("purges.lag")).isPositive();
	}

	@Test
	void entryThatAQuickRestartBringsBackIsNeverServed() {
		Origin.Page page = this.b.stored(path("redis"));
		this.redis.call("SAVE");
		this.a.purge(Purge.url(page.path));
		awaitAllPurges();
		List<Double> gaps = gaps();
		this.redis.restart();
		await().atMost(Duration.ofSeconds(60)).pollInterval(Duration.ofMillis(1)).pollInSameThread().until(() -> {
			assertThat(isHeld(page)).isFalse();
			return this.b.meter("link.gaps") > gaps.get(1);
		});
		awaitRepairs(gaps);
		assertThat(isHeld(page)).isFalse();
	}

	@Test
	void nudgesAreSubscribedToAgainOnceTheyStayAway() {
		this.redis.resetCounts();
		await().atMost(Duration.ofSeconds(60)).until(() -> {
			appendQuietly("/none");
			return this.redis.commands().containsKey("subscribe");
		});
		awaitAllPurges();
	}

	@Test
	void diskStoreCatchesUpOnWhatItMissedOrIsEmptied() {
		Origin.Page kept = this.b.stored(path("disk"));
		Origin.Page purged = this.b.stored(path("disk"));
		String elsewhere = Instance.STORES.replace("disk", "mem");
		this.b.conf.load(elsewhere);
		this.a.purge(Purge.url(purged.path));
		awaitAllPurges();
		this.b.conf.load(Instance.STORES);
		this.b.awaitSharing();
		assertThat(List.of(isHeld(kept), isHeld(purged))).containsExactly(true, false);
		this.b.conf.load(elsewhere);
		this.b.conf.write("cache/purges.position", "1 0 -\n");
		this.b.conf.load(Instance.STORES);
		this.b.awaitSharing();
		assertThat(isHeld(kept)).isFalse();
	}

}
