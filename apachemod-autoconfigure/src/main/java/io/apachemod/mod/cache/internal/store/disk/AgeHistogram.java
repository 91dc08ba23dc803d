package io.apachemod.mod.cache.internal.store.disk;

import java.nio.file.attribute.FileTime;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;

/**
 * Tells which files are the oldest without a list of them all. It counts their bytes for
 * each span of time, and widens the spans when they become too many.
 */
final class AgeHistogram {

	private static final int MOST_SPANS = 4096;

	private NavigableMap<Long, Long> bytes = new TreeMap<>();

	/** A span is two to the power of this, in microseconds. */
	private int width;

	void add(FileTime written, long size) {
		this.bytes.merge(spanOf(written), size, Long::sum);
		while (this.bytes.size() > MOST_SPANS) {
			NavigableMap<Long, Long> wider = new TreeMap<>();
			this.bytes.forEach((span, sum) -> wider.merge(span >> 1, sum, Long::sum));
			this.bytes = wider;
			this.width++;
		}
	}

	private long spanOf(FileTime written) {
		return written.to(TimeUnit.MICROSECONDS) >> this.width;
	}

	long total() {
		return this.bytes.values().stream().mapToLong(Long::longValue).sum();
	}

	/** Forgets all but so many of the oldest bytes. */
	void keepOldest(long most) {
		long left = most;
		for (Map.Entry<Long, Long> span : this.bytes.entrySet()) {
			span.setValue(Math.min(left, span.getValue()));
			left -= span.getValue();
		}
	}

	/** Tells whether any bytes of a time are still counted. */
	boolean has(FileTime written) {
		return this.bytes.getOrDefault(spanOf(written), 0L) > 0;
	}

	void remove(FileTime written, long size) {
		this.bytes.merge(spanOf(written), -size, Long::sum);
	}

}
