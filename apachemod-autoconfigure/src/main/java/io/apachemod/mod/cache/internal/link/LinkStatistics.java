package io.apachemod.mod.cache.internal.link;

import java.util.concurrent.atomic.LongAdder;

/** What has happened to the link, through all reloads. */
public record LinkStatistics(LongAdder sent, LongAdder received, LongAdder lagNanos, LongAdder gaps) {

	public LinkStatistics() {
		this(new LongAdder(), new LongAdder(), new LongAdder(), new LongAdder());
	}

}
