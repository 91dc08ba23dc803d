package io.apachemod.mod.cache;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;

import org.springframework.boot.convert.DurationStyle;
import org.springframework.util.Assert;
import org.springframework.util.unit.DataSize;
import org.springframework.util.unit.DataUnit;

import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** The settings of the built-in stores. */
final class StoreSettings {

	static final Setting<DataSize> MEMORY_SIZE = Setting
		.size("cache.mem.size", "64MB", "1KB", "1TB", DataUnit.KILOBYTES)
		.directive("MCacheSize")
		.in(Scope.SERVER)
		.help("Most heap that the memory store takes. A bare number is in kilobytes.");

	static final Setting<Integer> MAX_OBJECT_COUNT = Setting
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

	static final Setting<Optional<Path>> ROOT = Setting
		.<Optional<Path>>value("cache.root", Optional.empty(),
				(line) -> Optional.of(line.context().resolve(line.get(0))))
		.directive("CacheRoot")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("The directory of the disk store. It is made if it is missing.");

	static final Setting<Integer> DIR_LEVELS = Setting.integer("cache.dir-levels", 2, 1, 20)
		.directive("CacheDirLevels")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Levels of directories in the disk store.");

	static final Setting<Integer> DIR_LENGTH = Setting.integer("cache.dir-length", 2, 1, 20)
		.directive("CacheDirLength")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Characters in the name of each such directory.");

	static final Setting<DataSize> MIN_FILE_SIZE = Setting.size("cache.min-file-size", "1B", "0B", "1TB")
		.directive("CacheMinFileSize")
		.help("Smallest body that the disk store takes.");

	static final Setting<DataSize> MAX_FILE_SIZE = Setting.size("cache.max-file-size", "1000000B", "0B", "1TB")
		.directive("CacheMaxFileSize")
		.help("Largest body that the disk store takes.");

	static final Setting<DataSize> DISK_SIZE = Setting.size("cache.size", "1GB", "1KB", "1024TB", DataUnit.KILOBYTES)
		.directive("CacheSize")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("The size that a sweep keeps the disk store to. A bare number is in kilobytes.");

	static final Setting<Duration> GC_INTERVAL = Setting
		.of("cache.gc-interval", Duration.ofMinutes(10), StoreSettings::parseInterval)
		.directive("CacheGcInterval")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Time between the sweeps of the disk store. A bare number is in hours.");

	static final Setting<String> REDIS_KEY_PREFIX = Setting.text("cache.redis.key-prefix", "{apachemod}:")
		.directive("CacheRedisKeyPrefix")
		.in(Scope.SERVER)
		.help("What every key in Redis starts with. For a cluster it needs a hash tag in braces.");

	static final Setting<Duration> REDIS_TIMEOUT = Setting.duration("cache.redis.timeout", Duration.ofMillis(500))
		.directive("CacheRedisTimeout")
		.in(Scope.SERVER)
		.help("How long a request waits for Redis before it goes on as a miss.");

	static final Setting<DataSize> REDIS_MAX_OBJECT_SIZE = Setting
		.size("cache.redis.max-object-size", "4MB", "1B", "256MB")
		.directive("CacheRedisMaxObjectSize")
		.help("Largest body that the Redis store takes.");

	static final List<Setting<?>> ALL = List.of(MEMORY_SIZE, MAX_OBJECT_COUNT, MIN_OBJECT_SIZE, MAX_OBJECT_SIZE,
			MAX_STREAMING_BUFFER, REMOVAL_ALGORITHM, ROOT, DIR_LEVELS, DIR_LENGTH, MIN_FILE_SIZE, MAX_FILE_SIZE,
			DISK_SIZE, GC_INTERVAL, REDIS_KEY_PREFIX, REDIS_TIMEOUT, REDIS_MAX_OBJECT_SIZE);

	private StoreSettings() {
	}

	private static Duration parseInterval(String text) {
		String refusal = "'" + text
				+ "' is not allowed. Use a number of hours, or a time such as 30s or 10m, above zero.";
		Assert.isTrue(text.matches("\\d{1,5}(\\.\\d+|ms|[smhd])?"), refusal);
		Duration interval = text.matches("[\\d.]+") ? Duration.ofMillis((long) (Double.parseDouble(text) * 3_600_000))
				: DurationStyle.SIMPLE.parse(text);
		Assert.isTrue(!interval.isZero(), refusal);
		return interval;
	}

}
