package io.apachemod.mod.compress.internal.coding;

import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.atomic.LongAdder;

/**
 * The work that one coding has done. Hits that are sent as they were stored add nothing.
 */
public final class CodingStatistics {

	final LongAdder bodies = new LongAdder();

	final LongAdder bytesIn = new LongAdder();

	final LongAdder bytesOut = new LongAdder();

	final LongAdder nanos = new LongAdder();

	public void add(long in, long out, long begun, boolean ended) {
		this.bodies.add(ended ? 1 : 0);
		this.bytesIn.add(in);
		this.bytesOut.add(out);
		this.nanos.add(System.nanoTime() - begun);
	}

	Map<String, ?> status() {
		return new TreeMap<>(Map.of("bodies", this.bodies.sum(), "bytes in", this.bytesIn.sum(), "bytes out",
				this.bytesOut.sum(), "milliseconds", this.nanos.sum() / 1_000_000));
	}

}
