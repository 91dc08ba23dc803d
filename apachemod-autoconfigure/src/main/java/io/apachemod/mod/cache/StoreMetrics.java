package io.apachemod.mod.cache;

import java.util.Locale;
import java.util.concurrent.atomic.LongAdder;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;

/**
 * The stores' figures, for Micrometer. A store's meters appear when a configuration first
 * uses it.
 */
record StoreMetrics(StoreRegistry catalog) implements MeterBinder {

	@Override
	public void bindTo(MeterRegistry registry) {
		this.catalog.forEachStore((store, figures) -> {
			for (StoreStatistics.Result result : StoreStatistics.Result.values()) {
				FunctionCounter.builder("apachemod.cache.lookups", figures.of(result), LongAdder::sum)
					.description("Lookups, by how they ended")
					.tags("store", store, "result", result.name().toLowerCase(Locale.ROOT))
					.register(registry);
			}
			FunctionCounter.builder("apachemod.cache.evictions", figures.evictions, LongAdder::sum)
				.description("URLs that were dropped for room")
				.tag("store", store)
				.register(registry);
			Gauge.builder("apachemod.cache.size", () -> this.catalog.bytesIn(store))
				.baseUnit("bytes")
				.description("Bytes in the store, where it knows them")
				.tag("store", store)
				.register(registry);
		});
	}

}
