package io.apachemod.mod.cache.internal.store;

import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.bucket.Bucket;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

public class CustomStoreTests extends StoreContract {

	@Override
	protected TestServer start(Path directory) {
		return TestServer.start("apachemod.cache.enable: [map]", Origin.class, MapStore.class);
	}

	@Override
	protected String statusAfterSoftPurge() {
		return "fwd=uri-miss";
	}

	@Test
	void endpointSaysThatAPurgeWaitsForAStore() {
		try (TestServer own = TestServer.start("""
				apachemod.cache.enable: [map]
				management.endpoints.web.exposure.include: apachemod
				management.endpoint.apachemod.access: unrestricted
				""", Origin.class, MapStore.class)) {
			own.bean(MapStore.class).trouble = Mono.error(new IllegalStateException("expected by the test"));
			Origin.page(own, FRESH).get();
			assertThat(own.call("POST", "/actuator/apachemod/purge", "Content-Type: application/json")
				.body("{\"tag\": \"a\"}".getBytes(StandardCharsets.UTF_8))
				.send()
				.status()).isEqualTo(503);
		}
	}

	@ParameterizedTest
	@ValueSource(booleans = { true, false })
	@ExtendWith(OutputCaptureExtension.class)
	void storeThatFailsOrHangsIsLeftOutAndLearnsOfPurgesLater(boolean hangs, CapturedOutput output) {
		MapStore store = this.server.bean(MapStore.class);
		Origin.Page changed = Origin.page(this.server, FRESH);
		Origin.Page kept = Origin.page(this.server, FRESH);
		Stream.of(changed, kept).forEach(Origin.Page::get);
		store.trouble = hangs ? Mono.never() : Mono.error(new IllegalStateException("expected by the test"));
		assertThat(Stream.generate(kept::status).limit(5)).containsOnly("fwd=uri-miss; detail=store-away");
		assertThat(changed.call("PUT").status()).isEqualTo(200);
		assertThatIllegalStateException().isThrownBy(this.server.bean(CachePurger.class).purge(Purge.tag("x"))::block)
			.withMessageContaining("'map'");
		store.trouble = Mono.empty();
		Eventually.holds(() -> assertThat(kept.status()).startsWith("hit"));
		assertThat(changed.status()).startsWith("fwd=uri-miss");
		assertThat(output.getAll()).containsOnlyOnce("is left out");
	}

	/** A store as a user would write it, on bytes alone. */
	public static class MapStore implements CacheStore {

		private final Map<String, Map<String, Stored>> byKey = new ConcurrentHashMap<>();

		volatile Mono<Void> trouble = Mono.empty();

		@Override
		public String name() {
			return "map";
		}

		@Override
		public Duration timeout() {
			return Duration.ofMillis(500);
		}

		private Map<String, Stored> variants(String key) {
			return this.byKey.computeIfAbsent(key, (absent) -> new ConcurrentHashMap<>());
		}

		private Optional<Stored> holding(CacheEntry entry) {
			return Optional.ofNullable(variants(entry.key()).get(entry.variant()))
				.filter((stored) -> stored.entry().bodyId().equals(entry.bodyId()));
		}

		@Override
		public Mono<Found> find(String key) {
			return this.trouble
				.then(Mono.fromSupplier(() -> new Found(variants(key).values().stream().map(Stored::entry).toList())));
		}

		@Override
		public Mono<Bucket> body(CacheEntry entry, Pool pool) {
			return Mono.justOrEmpty(holding(entry).map((stored) -> Bucket.immortal(stored.body())));
		}

		@Override
		public Writer open(Offer offer) {
			ByteBuffer body = ByteBuffer.allocate(1_000_000);
			return new Writer() {

				@Override
				public boolean write(ByteBuffer bytes) {
					return body.put(bytes).hasRemaining();
				}

				@Override
				public Mono<Boolean> commit(CacheEntry entry) {
					Map<String, Stored> variants = variants(entry.key());
					variants.keySet().stream().skip(MOST_VARIANTS - 1).toList().forEach(variants::remove);
					variants.put(entry.variant(), new Stored(CacheEntry.fromBytes(entry.toBytes()), body.flip()));
					return Mono.just(true);
				}

				@Override
				public void abort() {
					body.clear();
				}

			};
		}

		@Override
		public Mono<Void> update(CacheEntry entry) {
			holding(entry)
				.ifPresent((stored) -> variants(entry.key()).put(entry.variant(), new Stored(entry, stored.body())));
			return Mono.empty();
		}

		@Override
		public Mono<Void> remove(Purge purge) {
			return this.trouble.then(Mono.fromRunnable(() -> this.byKey.values()
				.forEach((variants) -> variants.values().removeIf((stored) -> purge.matches(stored.entry())))));
		}

		record Stored(CacheEntry entry, ByteBuffer body) {
		}

	}

}
