package io.apachemod.mod.cache.internal.store.memory;

import java.util.List;

import org.springframework.util.unit.DataSize;
import org.springframework.util.unit.DataUnit;

import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** The settings of the memory store, and of the fd store. */
public final class MemorySettings {

	public static final Setting<DataSize> SIZE = Setting
		.size("cache.mem.size", "64MB", "1KB", "1TB", DataUnit.KILOBYTES)
		.directive("MCacheSize")
		.in(Scope.SERVER)
		.help("Most heap that the memory store takes. A bare number is in kilobytes.");

	public static final Setting<Integer> MAX_OBJECT_COUNT = Setting
		.integer("cache.mem.max-object-count", 0, 0, Integer.MAX_VALUE)
		.directive("MCacheMaxObjectCount")
		.in(Scope.SERVER)
		.help("Most URLs in the memory store, and most files that the fd store keeps open; 0 for no limit, and for 1000 files.");

	static final Setting<DataSize> MIN_OBJECT_SIZE = Setting.size("cache.mem.min-object-size", "0B", "0B", "1GB")
		.directive("MCacheMinObjectSize")
		.help("Smallest body that the memory store takes.");

	static final Setting<DataSize> MAX_OBJECT_SIZE = Setting.size("cache.mem.max-object-size", "4MB", "1B", "1GB")
		.directive("MCacheMaxObjectSize", "CacheSocacheMaxSize")
		.help("Largest body that the memory store takes.");

	static final Setting<DataSize> MAX_STREAMING_BUFFER = Setting
		.size("cache.mem.max-streaming-buffer", "4MB", "0B", "1GB")
		.directive("MCacheMaxStreamingBuffer")
		.help("Largest body of unknown length that the memory store takes. Unless it is set, the largest object's size holds.");

	static final Setting<EvictingMap.Algorithm> REMOVAL_ALGORITHM = Setting
		.choice("cache.mem.removal-algorithm", EvictingMap.Algorithm.TINY_LFU)
		.directive("MCacheRemovalAlgorithm")
		.in(Scope.SERVER)
		.help("What the memory store drops first: tiny-lfu (Caffeine's policy), lru or gdsf.");

	public static final List<Setting<?>> ALL = List.of(SIZE, MAX_OBJECT_COUNT, MIN_OBJECT_SIZE, MAX_OBJECT_SIZE,
			MAX_STREAMING_BUFFER, REMOVAL_ALGORITHM);

	private MemorySettings() {
	}

}
