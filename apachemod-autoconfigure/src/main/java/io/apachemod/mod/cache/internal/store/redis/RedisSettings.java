package io.apachemod.mod.cache.internal.store.redis;

import java.time.Duration;
import java.util.List;

import org.springframework.util.unit.DataSize;

import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** The settings of the Redis store. */
public final class RedisSettings {

	static final Setting<String> KEY_PREFIX = Setting.text("cache.redis.key-prefix", "{apachemod}:")
		.directive("CacheRedisKeyPrefix")
		.in(Scope.SERVER)
		.help("What every key in Redis starts with. In a cluster its braces are left out, so that entries spread over the nodes.");

	public static final Setting<Duration> TIMEOUT = Setting.duration("cache.redis.timeout", Duration.ofMillis(500))
		.directive("CacheRedisTimeout")
		.in(Scope.SERVER)
		.help("How long a request waits for Redis before it goes on as a miss.");

	public static final Setting<Duration> MAX_LAG = Setting.duration("cache.redis.max-lag", Duration.ofSeconds(5))
		.directive("CacheRedisMaxLag")
		.in(Scope.SERVER)
		.help("How long an instance serves its own copies when it cannot hear of other instances' purges.");

	static final Setting<DataSize> MAX_OBJECT_SIZE = Setting.size("cache.redis.max-object-size", "4MB", "1B", "256MB")
		.directive("CacheRedisMaxObjectSize")
		.help("Largest body that the Redis store takes.");

	public static final List<Setting<?>> ALL = List.of(KEY_PREFIX, TIMEOUT, MAX_LAG, MAX_OBJECT_SIZE);

	private RedisSettings() {
	}

}
