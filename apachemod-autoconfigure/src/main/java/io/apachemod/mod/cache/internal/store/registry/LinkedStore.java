package io.apachemod.mod.cache.internal.store.registry;

import java.time.Clock;
import java.util.function.Supplier;

import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;

import io.apachemod.config.Config;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.link.LinkTimes;
import io.apachemod.mod.cache.internal.link.PurgeLink;
import io.apachemod.mod.cache.internal.store.redis.RedisPurgeLog;
import io.apachemod.mod.cache.internal.store.redis.RedisSettings;
import io.apachemod.request.Server;

/** The Redis store of a configuration, with the link that its purges go by. */
public record LinkedStore(CacheStore store, PurgeLink link, LinkTimes times) {

	/** Is a class of its own, since Spring Data Redis may be absent. */
	public static final class Opener {

		private Opener() {
		}

		public static LinkedStore open(ReactiveRedisConnectionFactory factory, Server main, Links links, Clock clock,
				Supplier<CachePurger> purger) {
			Config config = main.config();
			LinkTimes times = new LinkTimes(config.get(RedisSettings.TIMEOUT).toMillis(),
					config.get(RedisSettings.MAX_LAG).toMillis());
			Links.Open open = links.use(RedisPurgeLog.keyFor(factory, config),
					(pool) -> new RedisPurgeLog(factory, config, pool), times, main.pool());
			return new LinkedStore(((RedisPurgeLog) open.log()).openStore(config, main.pool(), clock, purger),
					open.link(), times);
		}

	}

}
