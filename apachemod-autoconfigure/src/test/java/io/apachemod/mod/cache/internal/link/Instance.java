package io.apachemod.mod.cache.internal.link;

import java.nio.file.Path;
import java.time.Duration;
import java.util.stream.Stream;

import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;

import org.springframework.context.annotation.Bean;

import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.CustomStoreTests;
import io.apachemod.mod.cache.internal.store.registry.StoreMetrics;
import io.apachemod.mod.cache.internal.store.registry.StoreRegistry;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RedisServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * One of several applications on one Redis, with each kind of own store in front of it.
 */
final class Instance implements AutoCloseable {

	static final String HOST = "Host: site.test";

	static final String[] FRESH = { "Cache-Control: max-age=6000, stale-if-error=6000", "Content-Type: text/plain" };

	/** Only what is under {@code /both} and {@code /redis} reaches Redis. */
	static final String STORES = "CacheEnable mem /mem~CacheEnable fd /fd~CacheEnable disk /disk~CacheEnable map /map"
			+ "~CacheEnable mem /both~CacheEnable disk /both~CacheEnable redis /both~CacheEnable redis /redis";

	final ConfServer conf;

	Instance(WebStack stack, RedisServer redis, Path directory) {
		this.conf = ConfServer.start(stack, Wire.HTTP_1_1, directory,
				"test.with: Redis\napachemod.cache: { root: '%s', redis.timeout: 2s }\n%s"
					.formatted(directory.resolve("cache"), redis.settings()),
				Origin.class, Origin.FilesAsFiles.class, Beans.class);
		this.conf.load(STORES);
		awaitSharing();
	}

	Origin.Page page(String path, String... headers) {
		return bean(Origin.class).at(this.conf.server(), path,
				Stream.concat(Stream.of(FRESH), Stream.of(headers)).toArray(String[]::new));
	}

	/** Returns a page that is a hit. */
	Origin.Page stored(String path, String... headers) {
		return awaitHit(page(path, headers));
	}

	static Origin.Page awaitHit(Origin.Page page) {
		Eventually.holds(() -> assertThat(page.status(HOST)).startsWith("hit"));
		return page;
	}

	static boolean isHeld(Origin.Page page) {
		return page.get(HOST, "Cache-Control: only-if-cached").status() == 200;
	}

	static void awaitGone(Origin.Page page) {
		Eventually.holds(() -> assertThat(isHeld(page)).as(page.path).isFalse());
	}

	void purge(Purge purge) {
		bean(CachePurger.class).purge(purge).block();
	}

	void advanceSeconds(long seconds) {
		bean(Origin.class).clock.advanceSeconds(seconds);
	}

	PurgeLink link() {
		return bean(StoreRegistry.class).links().all().findFirst().orElseThrow();
	}

	void awaitSharing() {
		await().atMost(Duration.ofSeconds(60))
			.pollInterval(Duration.ofMillis(20))
			.until(() -> bean(StoreRegistry.class).all()
				.allMatch((store) -> store.state().equals(CircuitBreakerStore.IN_USE)));
	}

	void awaitDown() {
		await().atMost(Duration.ofSeconds(60)).pollInterval(Duration.ofMillis(20)).until(() -> !link().isUp());
	}

	double meter(String name) {
		MeterRegistry meters = new SimpleMeterRegistry();
		new StoreMetrics(bean(StoreRegistry.class)).bindTo(meters);
		return meters.get("apachemod.cache." + name).meter().measure().iterator().next().getValue();
	}

	<T> T bean(Class<T> type) {
		return this.conf.server().bean(type);
	}

	@Override
	public void close() {
		this.conf.close();
	}

	static class Beans {

		@Bean
		CacheStore map() {
			return new CustomStoreTests.MapStore();
		}

		@Bean
		FixupsHook user() {
			return (request) -> {
				request.headersIn().getOrEmpty("X-User").forEach(request::user);
				return Outcome.DECLINED;
			};
		}

	}

}
