package io.apachemod.soak;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * Knows when each version of an item was replaced, and so how old an answer is at the
 * start of its request. The bound counts from when the purge has reached Redis, which is
 * before the write is answered unless Redis is away.
 */
final class Ledger {

	private final Map<Content, Write> replaced = new ConcurrentHashMap<>();

	private final Set<Write> unsent = ConcurrentHashMap.newKeySet();

	private final Map<Write, Long> sentAt = new ConcurrentHashMap<>();

	private final LongAdder reads = new LongAdder();

	private final LongAdder hits = new LongAdder();

	private final LongAdder writes = new LongAdder();

	private final AtomicLong oldest = new AtomicLong();

	private final Duration bound;

	Ledger(Duration bound) {
		this.bound = bound;
	}

	void wrote(Item item, int version, int instance, String target) {
		Write write = new Write(System.nanoTime(), instance, target);
		this.replaced.put(item.content(version - 1), write);
		this.unsent.add(write);
		this.writes.increment();
	}

	/** Tells whether an instance may have a purge that has not reached Redis. */
	boolean awaits(int instance) {
		return this.unsent.stream().anyMatch((write) -> write.instance() == instance);
	}

	/**
	 * Notes that an instance has sent the purges of all writes that ended before a time.
	 */
	void sent(int instance, long before) {
		for (Write write : List.copyOf(this.unsent)) {
			if (write.instance() == instance && write.ended() - before <= 0) {
				this.sentAt.putIfAbsent(write, System.nanoTime());
				this.unsent.remove(write);
			}
		}
	}

	void read(Item item, int version, long asked, boolean hit, String how) {
		this.reads.increment();
		this.hits.add(hit ? 1 : 0);
		Write write = this.replaced.get(item.content(version));
		if (write != null) {
			this.oldest.accumulateAndGet(asked - write.ended(), Math::max);
			assertThat(Duration.ofNanos(asked - this.sentAt.getOrDefault(write, asked)))
				.as("Age of version %d of %s, by %s, after %s", version, item, how, write)
				.isLessThanOrEqualTo(this.bound);
		}
	}

	/** Returns the figures since the last call. */
	String figures() {
		return "%d reads, %d hits, %d writes, an old body at most %d ms after its write".formatted(
				this.reads.sumThenReset(), this.hits.sumThenReset(), this.writes.sumThenReset(),
				this.oldest.getAndSet(0) / 1_000_000);
	}

	private record Write(long ended, int instance, String target) {
	}

}
