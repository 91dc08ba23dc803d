package io.apachemod.mod.cache.internal.store.redis;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.format.BodyChecksum;
import io.apachemod.mod.cache.internal.store.RemoteStore;
import io.apachemod.mod.cache.internal.store.WriteBufferLimit;

/**
 * Reads parts of bodies, and keeps their encoded forms in the fields
 * {@code r:<body id>:<name>} of the same hash, which go when the body does.
 */
final class RedisBodies implements RemoteStore {

	/** The most bytes of encoded forms that may be on their way to Redis. */
	private static final long BACKLOG = 16 * 1024 * 1024;

	/** Gives for each form a line with its size and name, and then its bytes. */
	private static final RedisCommands.Script FORMS = new RedisCommands.Script("""
			local start, wanted, out, fields = 'r:' .. ARGV[1] .. ':', ARGV[2], {}, {}
			for i = 3, #ARGV do fields[i - 2] = start .. ARGV[i] end
			for _, field in ipairs(wanted == 'first' and fields or redis.call('HKEYS', KEYS[1])) do
			  local size = field:sub(1, #start) == start and redis.call('HSTRLEN', KEYS[1], field) or 0
			  if size > 0 then
			    out[#out + 1] = size .. ' ' .. field:sub(#start + 1) .. '\\n'
			    if wanted ~= 'sizes' then out[#out + 1] = redis.call('HGET', KEYS[1], field) end
			    if wanted == 'first' then break end
			  end
			end
			return table.concat(out)
			""");

	private static final RedisCommands.Script ADD_FORM = new RedisCommands.Script("""
			if redis.call('HEXISTS', KEYS[1], 'e:' .. ARGV[1]) == 1 then
			  redis.call('HSET', KEYS[1], 'r:' .. ARGV[1] .. ':' .. ARGV[2], ARGV[3])
			end
			return ''
			""");

	/** The rest goes with the next response for the variant, or with the hash. */
	private static final RedisCommands.Script HIDE = new RedisCommands.Script(
			"redis.call('HDEL', KEYS[1], 'e:' .. ARGV[1]) return ''");

	private final RedisCommands redis;

	private final RedisKeys keys;

	private final WriteBufferLimit backlog = new WriteBufferLimit(BACKLOG);

	RedisBodies(RedisCommands redis, RedisKeys keys) {
		this.redis = redis;
		this.keys = keys;
	}

	/** A damaged entry is hidden, or each hit would break off at the same place. */
	@Override
	public Mono<byte[]> read(CacheEntry entry, long position, int count) {
		int first = (int) (position / PART);
		int last = (int) ((position + count - 1) / PART);
		return this.redis.run(RedisScripts.BODY, hashOf(entry), entry.bodyId(), first, last)
			.mapNotNull((stored) -> BodyChunks.join(stored, entry, first, last))
			.map((parts) -> take(parts.position((int) (position % PART)), count))
			.switchIfEmpty(Mono.defer(() -> this.redis.run(HIDE, hashOf(entry), entry.bodyId())).then(Mono.empty()));
	}

	@Override
	public Mono<Map<String, byte[]>> firstRendition(CacheEntry entry, List<String> names) {
		return forms(entry, "first", names).map((answer) -> verified(answer, entry));
	}

	@Override
	public Mono<Map<String, byte[]>> renditions(CacheEntry entry) {
		return forms(entry, "all", List.of()).map((answer) -> verified(answer, entry));
	}

	@Override
	public Mono<Map<String, Long>> renditionLengths(CacheEntry entry) {
		return forms(entry, "sizes", List.of()).map((answer) -> RedisCommands.text(answer)
			.lines()
			.map((line) -> line.split(" ", 2))
			.collect(Collectors.toMap((line) -> line[1], (line) -> Long.parseLong(line[0]) - BodyChecksum.LENGTH)));
	}

	private Mono<ByteBuffer> forms(CacheEntry entry, String wanted, List<String> names) {
		return this.redis.run(FORMS, hashOf(entry),
				Stream.concat(Stream.of(entry.bodyId(), wanted), names.stream()).toArray());
	}

	/** A damaged form is left out, and so is made again. */
	private static Map<String, byte[]> verified(ByteBuffer answer, CacheEntry entry) {
		Map<String, byte[]> forms = new HashMap<>();
		while (answer.hasRemaining()) {
			int end = answer.position();
			while (answer.get(end) != '\n') {
				end++;
			}
			String[] line = new String(take(answer, end + 1 - answer.position()), StandardCharsets.UTF_8).strip()
				.split(" ", 2);
			int size = Integer.parseInt(line[0]);
			byte[] bytes = take(answer, Math.max(0, size - BodyChecksum.LENGTH));
			if (ByteBuffer.wrap(take(answer, size - bytes.length)).equals(checksumOf(bytes, entry, line[1]))) {
				forms.put(line[1], bytes);
			}
		}
		return forms;
	}

	@Override
	public Mono<Void> addRendition(CacheEntry entry, String name, byte[] bytes) {
		return Mono.defer(() -> {
			byte[] field = ByteBuffer.allocate(bytes.length + BodyChecksum.LENGTH)
				.put(bytes)
				.put(checksumOf(bytes, entry, name))
				.array();
			return !this.backlog.take(field.length) ? Mono.empty()
					: this.redis.run(ADD_FORM, hashOf(entry), entry.bodyId(), name, field)
						.doFinally((signal) -> this.backlog.giveBack(field.length))
						.then();
		});
	}

	private static ByteBuffer checksumOf(byte[] form, CacheEntry entry, String name) {
		return new BodyChecksum().add(ByteBuffer.wrap(form)).finish(entry.bodyId() + ":" + name);
	}

	private List<String> hashOf(CacheEntry entry) {
		return List.of(this.keys.hashOf(entry.key()));
	}

	private static byte[] take(ByteBuffer source, int count) {
		byte[] taken = new byte[count];
		source.get(taken);
		return taken;
	}

}
