package io.apachemod.mod.cache.internal.store;

import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.test.scheduler.VirtualTimeScheduler;

import io.apachemod.mod.cache.Purge;
import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;

import static org.assertj.core.api.Assertions.assertThat;

/** Lettuce keeps every command, cancelled or not, until it has reconnected. */
class CircuitBreakerStoreTests {

	@Test
	void softPurgeThatWasMissedIsRepeatedWithItsOwnTime() {
		List<Instant> times = new CopyOnWriteArrayList<>();
		CustomStoreTests.MapStore store = new CustomStoreTests.MapStore() {

			@Override
			public Mono<Void> makeStale(Purge purge, Instant time) {
				return this.trouble.doOnSuccess((done) -> times.add(time));
			}

		};
		Pool pool = Pool.create();
		try {
			CircuitBreakerStore breaker = CircuitBreakerStore.open("map", store, new StoreStatistics(), pool);
			store.trouble = Mono.error(new IllegalStateException("expected by the test"));
			assertThat(breaker.makeStale(Purge.tag("a").soft(), Instant.EPOCH).toFuture()).isCompletedExceptionally();
			store.trouble = Mono.empty();
			Eventually.holds(() -> assertThat(times).containsExactly(Instant.EPOCH));
		}
		finally {
			pool.destroy();
		}
	}

	@Test
	void silentStoreIsAskedOnceAMinuteAndUsedAsSoonAsItAnswers() {
		VirtualTimeScheduler time = VirtualTimeScheduler.getOrSet();
		Pool pool = Pool.create();
		try {
			CustomStoreTests.MapStore store = new CustomStoreTests.MapStore();
			CircuitBreakerStore breaker = CircuitBreakerStore.open("map", store, new StoreStatistics(), pool);
			AtomicInteger asked = new AtomicInteger();
			Sinks.Empty<Void> reconnected = Sinks.empty();
			store.trouble = reconnected.asMono().doOnSubscribe((subscription) -> asked.incrementAndGet());
			breaker.find("http://a:80/").subscribe();
			time.advanceTimeBy(Duration.ofHours(1));
			assertThat(asked).hasValueBetween(60, 70);
			reconnected.tryEmitEmpty();
			time.advanceTime();
			assertThat(breaker.state()).isEqualTo(CircuitBreakerStore.IN_USE);
		}
		finally {
			pool.destroy();
			VirtualTimeScheduler.reset();
		}
	}

}
