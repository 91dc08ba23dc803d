package io.apachemod.mod.cache.internal.store.disk;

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

/** The settings of the disk store. */
public final class DiskSettings {

	public static final Setting<Optional<Path>> ROOT = Setting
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

	public static final Setting<DataSize> SIZE = Setting.size("cache.size", "1GB", "1KB", "1024TB", DataUnit.KILOBYTES)
		.directive("CacheSize")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("The size that a sweep keeps the disk store to. A bare number is in kilobytes.");

	static final Setting<Duration> GC_INTERVAL = Setting
		.of("cache.gc-interval", Duration.ofMinutes(10), DiskSettings::parseInterval)
		.directive("CacheGcInterval")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Time between the sweeps of the disk store. A bare number is in hours.");

	public static final List<Setting<?>> ALL = List.of(ROOT, DIR_LEVELS, DIR_LENGTH, MIN_FILE_SIZE, MAX_FILE_SIZE, SIZE,
			GC_INTERVAL);

	private DiskSettings() {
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
