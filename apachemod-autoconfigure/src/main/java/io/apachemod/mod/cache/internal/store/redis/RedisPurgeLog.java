package io.apachemod.mod.cache.internal.store.redis;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.Lifecycle;
import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;
import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;
import io.apachemod.mod.cache.internal.link.PurgeLog;
import io.apachemod.mod.cache.internal.store.PurgeOrder;
import io.apachemod.mod.cache.internal.store.StoreThreads;
import io.apachemod.pool.Pool;

/**
 * The log of purges, in one hash, so that Redis evicts all of it or nothing. A channel of
 * the same name says when it has grown. See docs/cache-formats.md.
 */
public final class RedisPurgeLog implements PurgeLog {

	private static final Duration LONGEST_CONNECT = Duration.ofSeconds(15);

	/** Every so many reads put off the log's expiry. */
	private static final int READS_A_RENEWAL = 1000;

	/** It deletes before it adds, so that a Redis that is full takes it too. */
	private static final String COMMON = """
			local log = KEYS[1]
			local function now()
			  local time = redis.call('TIME')
			  return string.format('%.0f', time[1] * 1000000 + time[2])
			end
			local function keep() redis.call('EXPIRE', log, 7 * 86400) end
			local function begin()
			  redis.call('DEL', log)
			  local epoch = now()
			  redis.call('HSET', log, 'epoch', epoch, 'first', 0, 'last', 0, 'bytes', 0, '0', '- ')
			  keep()
			  return epoch
			end
			""";

	private static final RedisCommands.Script APPEND = new RedisCommands.Script(COMMON + """
			if redis.call('HEXISTS', log, 'epoch') == 0 then begin() end
			redis.call('HDEL', log, '')
			local record = ARGV[1] .. ' ' .. now() .. ' ' .. ARGV[2]
			local last = redis.call('HINCRBY', log, 'last', 1)
			redis.call('HSET', log, last, record)
			local bytes = redis.call('HINCRBY', log, 'bytes', #record)
			local first = tonumber(redis.call('HGET', log, 'first'))
			while first < last and (last - first > 20000 or bytes > 4000000) do
			  bytes = redis.call('HINCRBY', log, 'bytes', 0 - redis.call('HSTRLEN', log, first))
			  redis.call('HDEL', log, first)
			  first = redis.call('HINCRBY', log, 'first', 1)
			end
			keep()
			redis.pcall('PUBLISH', log, '')
			return ''
			""");

	/** Gives a line on the log, and then a line for each record. */
	private static final RedisCommands.Script READ = new RedisCommands.Script(
			COMMON + """
					local known, number, id = ARGV[1], tonumber(ARGV[2]), ARGV[3]
					local epoch, first, last, record = unpack(redis.call('HMGET', log, 'epoch', 'first', 'last', ARGV[2]))
					if not epoch then
					  epoch, first, last, record = begin(), '0', '0', number == 0 and '- '
					elseif ARGV[4] == 'true' then
					  keep()
					end
					local continuity = 'BROKEN'
					if known == epoch or known == '0' then
					  if number < tonumber(first) then continuity = 'TRIMMED'
					  elseif record and record:match('^%S+') == id then continuity = 'WHOLE' end
					end
					if continuity == 'WHOLE' and number == tonumber(last) then
					  return table.concat({ continuity, epoch, last, id, 0 }, ' ')
					end
					local lines = { table.concat({ continuity, epoch, last, redis.call('HGET', log, last):match('^%S+'), now() }, ' ') }
					if continuity == 'WHOLE' then
					  for next = number + 1, math.min(tonumber(last), number + 200) do
					    lines[#lines + 1] = redis.call('HGET', log, next)
					  end
					end
					return table.concat(lines, '\\n')
					""");

	private final ReactiveRedisConnectionFactory application;

	private final ReactiveRedisConnectionFactory factory;

	private final RedisCommands redis;

	/** This one's and the stores', which all stand on the factory's one connection. */
	private final List<RedisCommands> users = new CopyOnWriteArrayList<>();

	private final String key;

	private final AtomicLong reads = new AtomicLong();

	private final AtomicBoolean scanned = new AtomicBoolean();

	private final RedisNudges nudges;

	private final ClusterNodes nodes;

	public RedisPurgeLog(ReactiveRedisConnectionFactory application, Config main, Pool pool) {
		this.application = application;
		this.key = keyFor(application, main);
		this.factory = OwnConnectionFactory.like(application, main.get(RedisSettings.TIMEOUT));
		pool.onEnd(this::closeFactory);
		this.redis = new RedisCommands(this.factory, pool);
		this.users.add(this.redis);
		this.nudges = new RedisNudges(this.factory, this.key, pool);
		this.nodes = new ClusterNodes(this.redis, new RedisKeys(application, main));
	}

	public static String keyFor(ReactiveRedisConnectionFactory factory, Config main) {
		return new RedisKeys(factory, main).common("purges");
	}

	/** Opens the store of a configuration, on the same connection. */
	public RedisStore openStore(Config main, Pool pool, Clock clock, Supplier<CachePurger> purger) {
		RedisStore store = new RedisStore(this.factory, main, pool, clock, purger);
		store.migrate(pool, !this.scanned.getAndSet(true));
		this.users.add(store.commands());
		pool.onEnd(() -> this.users.remove(store.commands()));
		return store;
	}

	private void closeFactory() {
		if (this.factory instanceof OwnConnectionFactory own) {
			if (Schedulers.isInNonBlockingThread()) {
				StoreThreads.REDIS.execute(own::destroy);
			}
			else {
				own.destroy();
			}
		}
	}

	@Override
	public boolean isStopped() {
		return this.application instanceof Lifecycle lifecycle && !lifecycle.isRunning();
	}

	@Override
	public Mono<Void> connect(boolean anew, Runnable onNudge) {
		return (anew ? disconnect() : Mono.<Void>empty()).then(Mono.fromRunnable(this::requireRunning))
			.then(this.redis.connection().timeout(LONGEST_CONNECT).doOnError((ex) -> this.redis.forgetConnection()))
			.flatMap((connection) -> this.nudges.listen(onNudge).timeout(LONGEST_CONNECT));
	}

	@Override
	public void onConnected(Runnable action) {
		if (this.factory instanceof OwnConnectionFactory own) {
			own.onConnected(action);
		}
	}

	@Override
	public boolean missesNudges() {
		return this.nudges.areMissing();
	}

	private void requireRunning() {
		Assert.state(!isStopped(), "The application's connection factory is stopped");
	}

	private Mono<Void> disconnect() {
		return StoreThreads.REDIS.<Void>blocking(() -> {
			this.nudges.stop();
			try {
				if (this.factory instanceof OwnConnectionFactory own) {
					own.reset();
				}
			}
			finally {
				this.users.forEach(RedisCommands::forgetConnection);
			}
			return null;
		});
	}

	@Override
	public Mono<Void> append(String id, PurgeOrder order) {
		PurgeCriterion criterion = order.criterion();
		return this.redis.run(APPEND, List.of(this.key), id,
				String.join(" ", criterion.kind().name(), String.valueOf(criterion.wide()),
						String.valueOf(criterion.shaped()), Objects.toString(order.staleFrom(), "-"),
						URLEncoder.encode(criterion.value(), StandardCharsets.UTF_8)))
			.then();
	}

	@Override
	public Mono<Page> read(@Nullable Position after) {
		requireRunning();
		Position from = (after != null) ? after : new Position(-1, 0, "-");
		return this.redis
			.run(READ, List.of(this.key), from.epoch(), from.number(), from.id(),
					this.reads.getAndIncrement() % READS_A_RENEWAL == 0)
			.map((answer) -> pageOf(RedisCommands.text(answer).lines().toList(), from))
			.doOnNext((page) -> {
				if (!page.items().isEmpty()) {
					this.nudges.expectOne();
				}
			});
	}

	private static Page pageOf(List<String> lines, Position from) {
		String[] head = lines.get(0).split(" ", 5);
		long epoch = Long.parseLong(head[1]);
		List<Item> items = new ArrayList<>();
		for (int i = 1; i < lines.size(); i++) {
			String[] record = lines.get(i).split(" ", 3);
			long micros = Math.max(0, Long.parseLong(head[4]) - Long.parseLong(record[1]));
			items.add(new Item(new Position(epoch, from.number() + i, record[0]), orderOf(record[2]),
					Duration.of(micros, ChronoUnit.MICROS)));
		}
		return new Page(Continuity.valueOf(head[0]), items, new Position(epoch, Long.parseLong(head[2]), head[3]));
	}

	/** A purge of a kind that only a later release knows might match anything. */
	private static PurgeOrder orderOf(String text) {
		try {
			String[] words = text.split(" ", 5);
			return new PurgeOrder(new PurgeCriterion(PurgeCriterion.Kind.valueOf(words[0]),
					URLDecoder.decode(words[4], StandardCharsets.UTF_8), Boolean.parseBoolean(words[1]),
					Boolean.parseBoolean(words[2])), words[3].equals("-") ? null : Instant.parse(words[3]));
		}
		catch (RuntimeException unknown) {
			return PurgeOrder.EVERYTHING;
		}
	}

	@Override
	public Mono<String> servers() {
		return this.nodes.ids();
	}

}
