package io.apachemod.mod.cache.internal.store.registry;

import java.util.Locale;
import java.util.concurrent.atomic.LongAdder;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;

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
		});
	}

}
