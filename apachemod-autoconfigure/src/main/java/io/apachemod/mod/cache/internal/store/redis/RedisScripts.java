package io.apachemod.mod.cache.internal.store.redis;

import io.apachemod.mod.cache.internal.store.redis.RedisCommands.Script;

/**
 * The scripts of the Redis store, as docs/cache-formats.md describes its keys. Each
 * answers with one string, and has a shard's index as its first key.
 * <p>
 * Redis holds only a script's first write to its maxmemory. So a script that must work
 * when Redis is full begins by deleting, and one that must not begins by adding.
 */
final class RedisScripts {

	/**
	 * Times are Redis's own, in microseconds, so that the clocks of instances do not
	 * count.
	 */
	private static final String INDEX = """
			local index = KEYS[1]
			local time = redis.call('TIME')
			local now = time[1] * 1000000 + time[2]
			local noteMillis, mostNotes = 600000, 2048
			local function digits(number) return string.format('%016.0f', number) end
			local function startingWith(start, most)
			  return redis.call('ZRANGEBYLEX', index, '[' .. start, '(' .. start .. '\\255', 'LIMIT', 0, most)
			end
			local function keepFor(key, millis)
			  if redis.call('PTTL', key) < tonumber(millis) then redis.call('PEXPIRE', key, millis) end
			end
			local function open()
			  local head = redis.pcall('ZRANGEBYLEX', index, '[!', '("', 'LIMIT', 0, 1)[1]
			  if not head then
			    head = '!' .. digits(now) .. digits(now)
			    redis.call('UNLINK', index)
			    redis.call('ZADD', index, 0, head)
			  end
			  keepFor(index, noteMillis)
			  return head
			end
			local function fieldsOf(hash)
			  local fields = redis.pcall('HKEYS', hash)
			  return fields.err and {} or fields
			end
			""";

	/**
	 * A key's record lists its terms, so that they can be removed when its hash is gone.
	 */
	private static final String RECORDS = """
			local function recordOf(id) return startingWith('k' .. id, 1)[1] end
			local function unfile(id)
			  local record = recordOf(id)
			  if not record then return end
			  redis.call('ZREM', index, record)
			  for term in record:match('\\n.*'):gmatch('[^\\n]+') do
			    redis.call('ZREM', index, 't' .. term .. '\\n' .. id)
			  end
			end
			local function file(id, key, hash)
			  local terms, seen = {}, {}
			  for _, field in ipairs(fieldsOf(hash)) do
			    if field:sub(1, 2) == 't:' then
			      for term in redis.call('HGET', hash, field):gmatch('[^\\n]+') do
			        if not seen[term] then terms[#terms + 1], seen[term] = term, true end
			      end
			    end
			  end
			  local record = 'k' .. id .. key .. '\\n' .. table.concat(terms, '\\n')
			  if record == recordOf(id) then return end
			  unfile(id)
			  for _, term in ipairs(terms) do redis.call('ZADD', index, 0, 't' .. term .. '\\n' .. id) end
			  redis.call('ZADD', index, 0, record)
			end
			""";

	/**
	 * A note is the start of the terms that a purge was for. A mark from before the
	 * oldest note that is still known counts as purged.
	 */
	private static final String NOTES = """
			local function trimNotes()
			  local head = open()
			  local excess = redis.call('ZLEXCOUNT', index, '[n', '(o') - mostNotes
			  local last
			  for i, note in ipairs(startingWith('n', 8)) do
			    if i <= excess or tonumber(note:sub(2, 17)) < now - noteMillis * 1000 then last = note end
			  end
			  if last then
			    local known = math.max(tonumber(head:sub(18)), tonumber(last:sub(2, 17)) + 1)
			    redis.call('ZREMRANGEBYLEX', index, '[n', '[' .. last)
			    redis.call('ZREM', index, head)
			    redis.call('ZADD', index, 0, head:sub(1, 17) .. digits(known))
			  end
			end
			local function note(start)
			  local member = 'n' .. digits(now) .. start
			  redis.pcall('ZREM', index, member)
			  trimNotes()
			  redis.call('ZADD', index, 0, member)
			end
			local function purgedSince(mark, id, terms)
			  local head = startingWith('!', 1)[1]
			  if not head or tonumber(mark) < tonumber(head:sub(18)) then return true end
			  local lines = '\\n=' .. id .. '\\n' .. terms .. '\\n'
			  for _, note in ipairs(redis.call('ZRANGEBYLEX', index, '[n' .. digits(tonumber(mark)), '(o')) do
			    if lines:find('\\n' .. note:sub(18), 1, true) then return true end
			  end
			  return false
			end
			""";

	/** Gives the index's time of birth. */
	static final Script OPEN = new Script(INDEX + "return open():sub(2, 17)");

	/**
	 * Gives the time, and then each entry after its length; the numbers have 16 digits. A
	 * hash counts only while the index has its record, since no purge finds it otherwise.
	 */
	static final Script FIND = new Script(INDEX + """
			local hash, id = KEYS[2], ARGV[1]
			local out = { digits(now) }
			if redis.pcall('ZLEXCOUNT', index, '[k' .. id, '(k' .. id .. '\\255') ~= 1 then
			  open()
			  return out[1]
			end
			for _, field in ipairs(fieldsOf(hash)) do
			  if field:sub(1, 2) == 'e:' then
			    local entry = redis.call('HGET', hash, field)
			    out[#out + 1] = digits(#entry) .. entry
			  end
			end
			return table.concat(out)
			""");

	/** Gives the chunks from one number to another. Its one key is the hash. */
	static final Script BODY = new Script("""
			local out = {}
			for number = tonumber(ARGV[2]), tonumber(ARGV[3]) do
			  out[#out + 1] = redis.call('HGET', KEYS[1], 'b:' .. ARGV[1] .. ':' .. number) or ''
			end
			return table.concat(out)
			""");

	/** An entry that is moved from format 1 replaces none, and needs no more room. */
	static final Script PUT = new Script(INDEX + RECORDS + NOTES + """
			local hash = KEYS[2]
			local id, key, body, entry, terms, millis, mark, variant, most, moved = unpack(ARGV, 1, 10)
			if purgedSince(mark, id, terms) then return '' end
			if moved == 'true' then redis.call('ZREM', index, '') end
			redis.call('ZADD', index, 0, startingWith('!', 1)[1])
			local fields = recordOf(id) and fieldsOf(hash) or {}
			if #fields == 0 then redis.call('UNLINK', hash) end
			local old = redis.call('HGET', hash, 'v:' .. variant)
			-- A driver may send a command again after it has reconnected
			if old == body then return 'stored' end
			if old and moved == 'true' then return '' end
			local variants = {}
			for _, field in ipairs(fields) do
			  if field:sub(1, 2) == 'v:' then variants[#variants + 1] = field end
			end
			if not old and #variants >= tonumber(most) then
			  local other = variants[now % #variants + 1]
			  old = redis.call('HGET', hash, other)
			  redis.call('HDEL', hash, other)
			end
			for _, field in ipairs(old and fields or {}) do
			  if field:sub(1, 2) ~= 'v:' and field:sub(3, 2 + #old) == old then redis.call('HDEL', hash, field) end
			end
			redis.call('HSET', hash, 'v:' .. variant, body, 'e:' .. body, entry, 't:' .. body, terms)
			for i = 11, #ARGV do redis.call('HSET', hash, 'b:' .. body .. ':' .. (i - 11), ARGV[i]) end
			keepFor(hash, millis)
			keepFor(index, millis)
			file(id, key, hash)
			return 'stored'
			""");

	/**
	 * A purge of a tag that the update drops stops it too. A soft purge's own update has
	 * no mark, and works when Redis is full.
	 */
	static final Script UPDATE = new Script(INDEX + RECORDS + NOTES + """
			local hash = KEYS[2]
			local id, key, body, entry, terms, millis, mark = unpack(ARGV)
			local before = recordOf(id) and redis.call('HGET', hash, 't:' .. body)
			if not before or (mark ~= '' and purgedSince(mark, id, before .. '\\n' .. terms)) then return '' end
			if mark == '' then redis.call('HDEL', hash, 'e:' .. body) end
			redis.call('HSET', hash, 'e:' .. body, entry, 't:' .. body, terms)
			keepFor(hash, millis)
			keepFor(index, millis)
			if terms ~= before then file(id, key, hash) end
			return ''
			""");

	/**
	 * Gives the keys of some terms that start with a text, a line each, and before them
	 * the place from which to go on, if there may be more. The first page notes the
	 * purge.
	 */
	static final Script SEARCH = new Script(INDEX + RECORDS + NOTES + """
			local start, after, most = ARGV[1], ARGV[2], tonumber(ARGV[3])
			if after == '' then note(start) end
			local from = after == '' and '[t' .. start or '(' .. after:sub(1, -34) .. '\\n' .. after:sub(-32)
			local terms = redis.call('ZRANGEBYLEX', index, from, '(t' .. start .. '\\255', 'LIMIT', 0, most)
			local out = { #terms == most and terms[most]:gsub('\\n', ' ') or '' }
			for _, term in ipairs(terms) do
			  local record = recordOf(term:sub(-32))
			  if record then out[#out + 1] = record:match('^[^\\n]*'):sub(34) end
			end
			return table.concat(out, '\\n')
			""");

	/** Removes hashes, each with its id as an argument. One more argument is a note. */
	static final Script REMOVE = new Script(INDEX + RECORDS + NOTES + """
			if ARGV[#KEYS] then note(ARGV[#KEYS]) end
			for i = 2, #KEYS do
			  redis.call('UNLINK', KEYS[i])
			  unfile(ARGV[i - 1])
			end
			if not startingWith('k', 1)[1] then redis.call('PEXPIRE', index, noteMillis) end
			return ''
			""");

	/** Gives the keys of the records that follow an id, a line each. */
	static final Script SAMPLE = new Script(INDEX + """
			local most = tonumber(ARGV[2])
			local out = {}
			for _, range in ipairs({ { '[k' .. ARGV[1], '(l' }, { '[k', '(k' .. ARGV[1] } }) do
			  for _, record in ipairs(redis.call('ZRANGEBYLEX', index, range[1], range[2], 'LIMIT', 0, most - #out)) do
			    out[#out + 1] = record:match('^[^\\n]*'):sub(34)
			  end
			end
			return table.concat(out, '\\n')
			""");

	/** Removes the terms of those hashes that have expired or were evicted. */
	static final Script PRUNE = new Script(INDEX + RECORDS + NOTES + """
			for i = 2, #KEYS do
			  if redis.call('EXISTS', KEYS[i]) == 0 then unfile(ARGV[i - 1]) end
			end
			trimNotes()
			return ''
			""");

	private RedisScripts() {
	}

}
