package io.apachemod.engine.internal.transport;

import java.time.Duration;

import io.apachemod.config.Setting;

/** How long an adapter lets the bytes of a stream wait that never flushes itself. */
public final class FlushInterval {

	public static final Setting<Duration> SETTING = Setting.duration("filters.flush-interval", Duration.ofMillis(200))
		.help("Longest time that filters may hold back bytes of a controller's stream of unknown length; 0 for no limit.");

	private FlushInterval() {
	}

}
