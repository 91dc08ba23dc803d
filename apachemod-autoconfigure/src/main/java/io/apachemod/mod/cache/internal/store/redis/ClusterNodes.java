package io.apachemod.mod.cache.internal.store.redis;

import java.util.List;
import java.util.Map;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

/** Notices when the shards of a cluster come to be served by other processes. */
final class ClusterNodes {

	private static final RedisCommands.Script RUN_ID = new RedisCommands.Script(
			"return redis.call('INFO', 'server'):match('run_id:(%x+)')");

	private final RedisCommands redis;

	private final RedisKeys keys;

	/** For the id of each process, one of its shards. */
	private volatile Map<String, Integer> known = Map.of();

	ClusterNodes(RedisCommands redis, RedisKeys keys) {
		this.redis = redis;
		this.keys = keys;
	}

	/** Gives their ids, for one command a node; or nothing if Redis is no cluster. */
	Mono<String> ids() {
		if (!this.keys.isCluster()) {
			return Mono.empty();
		}
		Map<String, Integer> known = this.known;
		return ask(known.values().stream()).filter((now) -> !now.isEmpty() && now.equals(known))
			.switchIfEmpty(Mono.defer(() -> ask(IntStream.range(0, RedisKeys.SHARDS).boxed())))
			.map((now) -> {
				this.known = now;
				return new TreeSet<>(now.keySet()).toString();
			});
	}

	private Mono<Map<String, Integer>> ask(Stream<Integer> shards) {
		return Flux.fromStream(shards)
			.flatMap((shard) -> this.redis.run(RUN_ID, List.of(this.keys.indexOf(shard)))
				.map((id) -> Map.entry(RedisCommands.text(id), shard)))
			.collectMap(Map.Entry::getKey, Map.Entry::getValue);
	}

}
