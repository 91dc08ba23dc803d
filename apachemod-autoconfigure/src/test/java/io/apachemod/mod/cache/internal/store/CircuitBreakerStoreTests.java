package io.apachemod.mod.cache.internal.store;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Sinks;
import reactor.test.scheduler.VirtualTimeScheduler;

import io.apachemod.pool.Pool;

import static org.assertj.core.api.Assertions.assertThat;

/** Lettuce keeps every command, cancelled or not, until it has reconnected. */
class CircuitBreakerStoreTests {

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
