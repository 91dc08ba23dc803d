package io.apachemod.mod.cache.internal.store.registry;

import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;
import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.internal.link.LinkStatistics;
import io.apachemod.mod.cache.internal.link.PurgeLink;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.StoreStatistics;

/**
 * The stores' statistics, for Micrometer. A store's meters appear when a configuration
 * first uses it.
 */
public record StoreMetrics(StoreRegistry stores) implements MeterBinder {

	@Override
	public void bindTo(MeterRegistry meters) {
		this.stores.forEachStore((store, statistics) -> {
			for (StoreStatistics.Result result : StoreStatistics.Result.values()) {
				FunctionCounter.builder("apachemod.cache.lookups", statistics.of(result), LongAdder::sum)
					.description("Lookups, by how they ended")
					.tags("store", store, "result", result.name().toLowerCase(Locale.ROOT))
					.register(meters);
			}
			FunctionCounter.builder("apachemod.cache.evictions", statistics.evictions(), LongAdder::sum)
				.description("URLs that were dropped for room")
				.tag("store", store)
				.register(meters);
			Gauge.builder("apachemod.cache.size", () -> this.stores.bytesIn(store))
				.baseUnit("bytes")
				.description("Bytes in the store, where it knows them")
				.tag("store", store)
				.register(meters);
			Gauge.builder("apachemod.cache.store.up", () -> upOf(store))
				.description("1 while the store is in full use, and else 0")
				.tag("store", store)
				.register(meters);
		});
		this.stores.links().whenUsed(() -> bindLink(this.stores.links(), meters));
	}

	private @Nullable Integer upOf(String name) {
		return this.stores.all()
			.filter((store) -> store.name().equals(name))
			.map((store) -> store.state().equals(CircuitBreakerStore.IN_USE) ? 1 : 0)
			.reduce(Math::min)
			.orElse(null);
	}

	private static void bindLink(Links links, MeterRegistry meters) {
		LinkStatistics statistics = links.statistics();
		Gauge.builder("apachemod.cache.link.up", () -> links.worst().map((link) -> link.isUp() ? 1 : 0).orElse(null))
			.description("1 while the purges of other instances arrive, and else 0")
			.register(meters);
		Gauge.builder("apachemod.cache.link.age", () -> links.worst().map(PurgeLink::age).orElse(null))
			.baseUnit("seconds")
			.description("Time since this instance was last known to have had every purge")
			.register(meters);
		FunctionCounter.builder("apachemod.cache.link.gaps", statistics.gaps(), LongAdder::sum)
			.description("Times that this instance could not catch up, and emptied its own stores")
			.register(meters);
		FunctionCounter.builder("apachemod.cache.purges.sent", statistics.sent(), LongAdder::sum)
			.description("Purges that were announced to the other instances")
			.register(meters);
		Gauge.builder("apachemod.cache.purges.unsent", () -> links.all().mapToInt(PurgeLink::unsent).sum())
			.description("Purges that wait for Redis")
			.register(meters);
		FunctionTimer
			.builder("apachemod.cache.purges.lag", statistics, (same) -> same.received().sum(),
					(same) -> same.lagNanos().doubleValue(), TimeUnit.NANOSECONDS)
			.description("Time from another instance's announcement of a purge until it was done here")
			.register(meters);
	}

}
