package io.apachemod.mod.cache.internal.store.redis;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.function.Function;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.format.BodyChecksum;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;
import io.apachemod.mod.cache.internal.store.redis.RedisCommands.Script;
import io.apachemod.request.Table;

/**
 * The keys of the first release. In a cluster they are all in one slot, by the braces of
 * their prefix.
 */
final class FormatOne {

	/**
	 * Gives the next cursor and then keys, a line each. It runs on the node that has
	 * them.
	 */
	private static final Script SCAN = new Script("""
			local page = redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', 2000)
			for i, hash in ipairs(page[2]) do page[2][i] = hash:sub(#KEYS[1] + 1) end
			return page[1] .. '\\n' .. table.concat(page[2], '\\n')
			""");

	/** Answers as a lookup does, with the time to live in place of the time. */
	private static final Script FIND = new Script("""
			local out = { string.format('%016.0f', redis.call('PTTL', KEYS[1])) }
			for _, field in ipairs(redis.pcall('HKEYS', KEYS[1])) do
			  if field:sub(1, 2) == 'e:' then
			    local entry = redis.call('HGET', KEYS[1], field)
			    out[#out + 1] = string.format('%016.0f', #entry) .. entry
			  end
			end
			return table.concat(out)
			""");

	private static final Script BODY = new Script("return redis.call('HGET', KEYS[1], 'b:' .. ARGV[1]) or ''");

	private static final Script REMOVE = new Script("redis.call('UNLINK', KEYS[1]) return ''");

	/** Half a microsecond tells these notes from those of the first release. */
	private static final Script NOTE = new Script("""
			local time = redis.call('TIME')
			local now = time[1] * 1000000 + time[2]
			if KEYS[2] then redis.call('UNLINK', KEYS[2]) end
			redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', now - 600 * 1000000)
			redis.call('ZADD', KEYS[1], string.format('%.0f.5', now), ARGV[1])
			redis.call('EXPIRE', KEYS[1], 600)
			return ''
			""");

	/** Gives the time up to which it has read, and then the first release's notes. */
	private static final Script NOTES = new Script("""
			local out = { ARGV[1] }
			local notes = redis.call('ZRANGEBYSCORE', KEYS[1], '(' .. ARGV[1], '+inf', 'WITHSCORES', 'LIMIT', 0, 1000)
			for i = 1, #notes, 2 do
			  out[1] = notes[i + 1]
			  if tonumber(out[1]) % 1 == 0 then out[#out + 1] = notes[i] end
			end
			return table.concat(out, '\\n')
			""");

	private static final Script TIME = new Script("""
			local time = redis.call('TIME')
			return string.format('%.0f', time[1] * 1000000 + time[2])
			""");

	private static final String PURGED = "purged";

	private static final String PURGED_PREFIXES = "purged-prefixes";

	static final List<String> LOGS = List.of(PURGED, PURGED_PREFIXES);

	private final RedisCommands redis;

	private final String prefix;

	FormatOne(RedisCommands redis, String prefix) {
		this.redis = redis;
		this.prefix = prefix;
	}

	private List<String> hashOf(String key) {
		return List.of(this.prefix + "url:" + key);
	}

	/** Gives the cache keys, by a scan of all keys on their node. */
	Flux<String> keys() {
		String pattern = hashOf("").get(0).replaceAll("[\\\\*?\\[\\]]", "\\\\$0") + "*";
		Function<String, Mono<List<String>>> page = (cursor) -> this.redis.run(SCAN, hashOf(""), cursor, pattern)
			.map(FormatOne::lines);
		return page.apply("0")
			.expand((lines) -> lines.get(0).equals("0") ? Mono.empty() : page.apply(lines.get(0)))
			.concatMapIterable((lines) -> lines.subList(1, lines.size()), 1);
	}

	/** Gives nothing if there is no such key. */
	Mono<Stored> find(String key) {
		return this.redis.run(FIND, hashOf(key))
			.map((answer) -> RedisEntries.read(answer, key))
			.filter((found) -> found.mark() != -2)
			.map((found) -> new Stored(found.entries(),
					(found.mark() < 0) ? Duration.ofDays(1).toMillis() : Math.max(1, found.mark())));
	}

	/** Gives nothing if the body is gone or damaged. */
	Mono<byte[]> body(CacheEntry entry) {
		return this.redis.run(BODY, hashOf(entry.key()), entry.bodyId())
			.filter((stored) -> BodyChecksum.verified(stored, entry.bodyId(), entry.length()) != null)
			.map((stored) -> {
				byte[] body = new byte[(int) entry.length()];
				stored.get(body);
				return body;
			});
	}

	Mono<Void> remove(String key) {
		return this.redis.run(REMOVE, hashOf(key)).then();
	}

	/** Stops the fills of old instances, and deletes their key of a URL with a host. */
	Mono<Void> note(PurgeCriterion criterion) {
		String log = this.prefix + ((criterion.kind() == PurgeCriterion.Kind.PREFIX) ? PURGED_PREFIXES : PURGED);
		boolean whole = criterion.kind() == PurgeCriterion.Kind.URL && !criterion.value().startsWith("/");
		return this.redis
			.run(NOTE, whole ? List.of(log, hashOf(criterion.value()).get(0)) : List.of(log),
					criterion.kind() + " " + criterion.value())
			.then();
	}

	Mono<String> time() {
		return this.redis.run(TIME, hashOf("")).map(RedisCommands::text);
	}

	Mono<Noted> purgesSince(String log, String time) {
		return this.redis.run(NOTES, List.of(this.prefix + log), time)
			.map(FormatOne::lines)
			.map((lines) -> new Noted(lines.stream().skip(1).map(FormatOne::purgeOf).toList(), lines.get(0)));
	}

	private static Purge purgeOf(String note) {
		String[] words = note.split(" ", 2);
		return switch (PurgeCriterion.Kind.valueOf(words[0])) {
			case URL -> Purges.ofKey(words[1]);
			case PREFIX -> Purge.prefix(words[1]);
			case TAG -> Purge.tag(Table.fromWire(words[1]));
		};
	}

	private static List<String> lines(ByteBuffer answer) {
		return RedisCommands.text(answer).lines().toList();
	}

	/** The entries of a key, and how long Redis would still keep them. */
	record Stored(List<CacheEntry> entries, long millis) {
	}

	/** Purges by instances of the first release, and the time to read on from. */
	record Noted(List<Purge> purges, String until) {
	}

}
