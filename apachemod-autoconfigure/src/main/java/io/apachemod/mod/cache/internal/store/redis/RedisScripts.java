package io.apachemod.mod.cache.internal.store.redis;

/**
 * The scripts of the Redis store, as docs/cache-formats.md describes its keys. Each
 * answers with one string.
 */
final class RedisScripts {

	/** Redis's own time in microseconds, so that the clocks of instances do not count. */
	private static final String COMMON = """
			local time = redis.call('TIME')
			local now = time[1] * 1000000 + time[2]
			local horizon = now - 600 * 1000000
			local function fields(kind)
			  local found = {}
			  if redis.call('TYPE', KEYS[1]).ok == 'hash' then
			    for _, field in ipairs(redis.call('HKEYS', KEYS[1])) do
			      if field:sub(1, 2) == kind then found[#found + 1] = field end
			    end
			  end
			  return found
			end
			local function keepFor(millis)
			  if redis.call('PTTL', KEYS[1]) < tonumber(millis) then redis.call('PEXPIRE', KEYS[1], millis) end
			end
			""";

	/**
	 * Gives the time, and then each entry after its length; the numbers have 16 digits.
	 */
	static final String FIND = COMMON + """
			local out = { string.format('%016.0f', now) }
			for _, field in ipairs(fields('e:')) do
			  local entry = redis.call('HGET', KEYS[1], field)
			  out[#out + 1] = string.format('%016d', #entry) .. entry
			end
			return table.concat(out)
			""";

	static final String BODY = "return redis.call('HGET', KEYS[1], 'b:' .. ARGV[1]) or ''";

	/** Tells whether any instance has made a purge that matches since a mark. */
	private static final String PURGED_SINCE = """
			local function purgedSince(mark, key, target, tags)
			  if tonumber(mark) < horizon then return true end
			  local names = { 'URL ' .. key, 'URL ' .. target }
			  for tag in tags:gmatch('[^ ]+') do names[#names + 1] = 'TAG ' .. tag end
			  for _, name in ipairs(names) do
			    if tonumber(redis.call('ZSCORE', KEYS[2], name) or 0) >= tonumber(mark) then return true end
			  end
			  for _, name in ipairs(redis.call('ZRANGEBYSCORE', KEYS[3], mark, '+inf')) do
			    local prefix = name:sub(8)
			    if key:sub(1, #prefix) == prefix or target:sub(1, #prefix) == prefix then return true end
			  end
			  return false
			end
			""";

	/**
	 * It adds before it deletes, as Redis holds only a script's first write to its
	 * maxmemory.
	 */
	static final String PUT = COMMON + PURGED_SINCE + """
			local variant, id, entry, body, millis, tags, key, target, mark, most = unpack(ARGV)
			if purgedSince(mark, key, target, tags) then return '' end
			local variants = fields('v:')
			if #variants == 0 and redis.call('EXISTS', KEYS[1]) == 1 then redis.call('DEL', KEYS[1]) end
			local old = redis.call('HGET', KEYS[1], 'v:' .. variant)
			redis.call('HSET', KEYS[1], 'v:' .. variant, id, 'e:' .. id, entry, 'b:' .. id, body, 't:' .. id, tags)
			if not old and #variants >= tonumber(most) then
			  local other = variants[now % #variants + 1]
			  old = redis.call('HGET', KEYS[1], other)
			  redis.call('HDEL', KEYS[1], other)
			end
			-- A driver may send a command again after it has reconnected
			if old and old ~= id then redis.call('HDEL', KEYS[1], 'e:' .. old, 'b:' .. old, 't:' .. old) end
			keepFor(millis)
			return 'stored'
			""";

	/** It deletes before it adds, so that a Redis that is full takes it too. */
	static final String MAKE_STALE = """
			local id, entry, tags = unpack(ARGV)
			if redis.call('HDEL', KEYS[1], 'e:' .. id) == 1 then
			  redis.call('HSET', KEYS[1], 'e:' .. id, entry, 't:' .. id, tags)
			end
			return ''
			""";

	/** A purge of a tag that the update drops stops it too. The mark may be empty. */
	static final String UPDATE = COMMON + PURGED_SINCE + """
			local id, entry, millis, tags, key, target, mark = unpack(ARGV)
			local before = redis.call('HGET', KEYS[1], 't:' .. id) or ''
			if mark ~= '' and purgedSince(mark, key, target, before .. tags) then return '' end
			if redis.call('HEXISTS', KEYS[1], 'b:' .. id) == 1 then
			  redis.call('HSET', KEYS[1], 'e:' .. id, entry, 't:' .. id, tags)
			  keepFor(millis)
			end
			return ''
			""";

	/**
	 * Notes a purge for the fills that are under way, and deletes the one key that it may
	 * name.
	 */
	static final String NOTE_PURGE = COMMON + """
			if KEYS[2] then redis.call('DEL', KEYS[2]) end
			redis.call('ZREMRANGEBYSCORE', KEYS[1], '-inf', horizon)
			redis.call('ZADD', KEYS[1], now, ARGV[1])
			redis.call('EXPIRE', KEYS[1], 600)
			return ''
			""";

	static final String REMOVE = "redis.call('DEL', KEYS[1]) return ''";

	static final String REMOVE_TAGGED = COMMON + """
			for _, field in ipairs(fields('t:')) do
			  if redis.call('HGET', KEYS[1], field):find(' ' .. ARGV[1] .. ' ', 1, true) then
			    redis.call('DEL', KEYS[1])
			    break
			  end
			end
			return ''
			""";

	/**
	 * Gives the next cursor and then keys, a line each. As a script it runs on the node
	 * of a cluster that has them.
	 */
	static final String SCAN = """
			local page = redis.call('SCAN', ARGV[1], 'MATCH', ARGV[2], 'COUNT', 500)
			return page[1] .. '\\n' .. table.concat(page[2], '\\n')
			""";

	private RedisScripts() {
	}

}
