package io.apachemod.mod.cache.internal.store.redis;

import java.time.Duration;
import java.util.List;

import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.internal.store.Leases;

/** Keeps each lease as a string beside the entry that it is for. */
final class RedisLeases implements Leases {

	private static final RedisCommands.Script REPLACE = new RedisCommands.Script("""
			local found = redis.call('GET', KEYS[1])
			if found and found ~= ARGV[1] then return found end
			redis.call('SET', KEYS[1], ARGV[2], 'PX', ARGV[3])
			return ARGV[2]
			""");

	private final RedisCommands commands;

	private final RedisKeys keys;

	RedisLeases(RedisCommands commands, RedisKeys keys) {
		this.commands = commands;
		this.keys = keys;
	}

	@Override
	public Mono<String> replace(String key, String name, String expected, String text, Duration life) {
		return this.commands
			.run(REPLACE, List.of(this.keys.inShardOf(key, "lease:" + name)), expected, text, life.toMillis())
			.map(RedisCommands::text);
	}

}
