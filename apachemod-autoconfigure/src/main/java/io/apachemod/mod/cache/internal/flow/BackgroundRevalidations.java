package io.apachemod.mod.cache.internal.flow;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Supplier;

import reactor.core.publisher.Mono;

import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;

/** Revalidates entries behind the hits that serve them stale (RFC 5861, 3). */
final class BackgroundRevalidations {

	private static final PoolKey<Boolean> BACKGROUND = PoolKey.of("revalidates in the background");

	private static final int MOST_AT_ONCE = 256;

	private final Set<String> underWay = ConcurrentHashMap.newKeySet();

	/** Tells whether a request is such a revalidation, and has no client. */
	static boolean isOne(Request request) {
		return request.pool().get(BACKGROUND) != null;
	}

	/**
	 * The hit starts first, as a handler that answers at once would hold it up, and
	 * replace its body. But the entry is claimed before that, or another revalidation
	 * could end while the hit is sent, and this one would repeat it.
	 */
	Outcome startBehind(Supplier<Outcome> hit, Request request, CacheEntry entry) {
		if (!begin(entry.bodyId())) {
			return hit.get();
		}
		AtomicBoolean held = new AtomicBoolean(true);
		request.pool().onEnd(() -> {
			if (held.getAndSet(false)) {
				end(entry.bodyId());
			}
		});
		return Outcome.later(hit.get().resolve().mergeWith(Mono.fromRunnable(() -> {
			if (held.getAndSet(false)) {
				repeat(request, entry.bodyId());
			}
		})).single());
	}

	/** Fetches the whole of a response that a client has been given a part of. */
	void fill(Request request, String key) {
		if (begin(key)) {
			repeat(request, key);
		}
	}

	private void repeat(Request request, String name) {
		request.repeatInBackground((repeat) -> {
			repeat.pool().set(BACKGROUND, true);
			repeat.pool().onEnd(() -> end(name));
		});
	}

	/**
	 * Tells whether a body or a URL is to be fetched: once, and not too many at a time.
	 */
	boolean begin(String name) {
		return this.underWay.size() < MOST_AT_ONCE && this.underWay.add(name);
	}

	void end(String name) {
		this.underWay.remove(name);
	}

}
