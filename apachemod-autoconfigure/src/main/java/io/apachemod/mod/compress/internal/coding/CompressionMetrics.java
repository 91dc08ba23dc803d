package io.apachemod.mod.compress.internal.coding;

import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.FunctionTimer;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.binder.MeterBinder;

/** The codings' figures, for Micrometer. */
public record CompressionMetrics(CodingRegistry codings) implements MeterBinder {

	@Override
	public void bindTo(MeterRegistry registry) {
		MemoryBudget budget = this.codings.budget();
		Gauge.builder("apachemod.compression.memory", budget, MemoryBudget::reserved)
			.baseUnit("bytes")
			.description("Memory that live encoders and decoders have reserved")
			.register(registry);
		Map.of("reduced", budget.reduced, "skipped", budget.skipped)
			.forEach((result, count) -> FunctionCounter.builder("apachemod.compression.limited", count, LongAdder::sum)
				.description("Responses that got a lesser encoder, or none, for want of memory")
				.tag("result", result)
				.register(registry));
		this.codings.statistics().forEach((coding, statistics) -> {
			FunctionCounter.builder("apachemod.compression.in", statistics.bytesIn, LongAdder::sum)
				.baseUnit("bytes")
				.description("Bytes that were encoded")
				.tag("coding", coding)
				.register(registry);
			FunctionCounter.builder("apachemod.compression.out", statistics.bytesOut, LongAdder::sum)
				.baseUnit("bytes")
				.description("Bytes that encoding gave")
				.tag("coding", coding)
				.register(registry);
			FunctionTimer
				.builder("apachemod.compression.time", statistics, (all) -> all.bodies.sum(), (all) -> all.nanos.sum(),
						TimeUnit.NANOSECONDS)
				.description("Time in the encoder, for each body")
				.tag("coding", coding)
				.register(registry);
		});
	}

}
