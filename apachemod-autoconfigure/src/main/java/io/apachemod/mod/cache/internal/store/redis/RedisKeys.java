package io.apachemod.mod.cache.internal.store.redis;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.zip.CRC32C;

import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.mod.cache.internal.key.CacheKeys;

/**
 * Names the keys in Redis. All keys of one URL are in one shard, which is a hash tag, so
 * that one script may use them in a cluster.
 */
public final class RedisKeys {

	/**
	 * Their slots stand at even distances, so that each node of a cluster has its share.
	 */
	private static final List<String> HASH_TAGS = List.of("18", "3", "65", "223", "19", "2", "64", "222", "265", "23",
			"218", "49", "264", "22", "219", "48");

	static final int SHARDS = HASH_TAGS.size();

	private final String configured;

	private final boolean cluster;

	private final String prefix;

	public RedisKeys(ReactiveRedisConnectionFactory factory, Config main) {
		this.configured = main.get(RedisSettings.KEY_PREFIX);
		this.cluster = factory instanceof LettuceConnectionFactory lettuce && lettuce.isClusterAware();
		if (this.cluster && this.configured.contains("{") && !hasHashTag(this.configured)) {
			throw new InvalidConfigurationException(RedisSettings.KEY_PREFIX + " (CacheRedisKeyPrefix)",
					"In Redis Cluster, braces choose a key's node, and those of '" + this.configured
							+ "' are empty or not closed. Write the prefix without braces, such as 'shop:'.",
					null);
		}
		// Redis goes by the first braces of a key, which would put all shards on one node
		this.prefix = (this.cluster ? this.configured.replaceAll("[{}]", "") : this.configured) + "2:";
	}

	private static boolean hasHashTag(String prefix) {
		int open = prefix.indexOf('{');
		return open >= 0 && prefix.indexOf('}', open) > open + 1;
	}

	boolean isCluster() {
		return this.cluster;
	}

	/** The first release could store in a cluster only under a hash tag. */
	boolean mayHaveFormatOne() {
		return !this.cluster || hasHashTag(this.configured);
	}

	String prefixOfFormatOne() {
		return this.configured + "1:";
	}

	/** Returns the name of a key or a channel that belongs to no URL. */
	public String common(String name) {
		return this.prefix + name;
	}

	/** Returns the hash that holds everything of a cache key. */
	public String hashOf(String key) {
		return inShardOf(key, "url:" + key);
	}

	/** Returns the name of a key in the same slot as a cache key's hash. */
	public String inShardOf(String key, String name) {
		return inShard(shardOf(key), name);
	}

	String inShard(int shard, String name) {
		return this.prefix + "{" + HASH_TAGS.get(shard) + "}:" + name;
	}

	String indexOf(int shard) {
		return inShard(shard, "index");
	}

	/** Returns the 32 digits that stand for a cache key in an index. */
	static String idOf(String key) {
		return CacheKeys.digest(key);
	}

	static int shardOf(String key) {
		CRC32C crc = new CRC32C();
		crc.update(CacheKeys.urlOf(key).getBytes(StandardCharsets.UTF_8));
		return (int) (crc.getValue() % SHARDS);
	}

}
