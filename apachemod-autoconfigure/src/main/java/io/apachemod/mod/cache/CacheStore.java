package io.apachemod.mod.cache;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Provider;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * Where the cache keeps responses. A bean of this type is chosen by its name in
 * {@code CacheEnable}; one that has a built-in store's name replaces that.
 * <p>
 * A store knows nothing of HTTP. It keeps, for each {@link CacheEntry#key() key}, one
 * entry of each {@link CacheEntry#variant() variant} with its body, and may forget any of
 * them at any time. No method may block. A store that fails, or is slower than its
 * {@link #timeout()}, is left out until it answers again, and is then told of the purges
 * that it has missed.
 */
public interface CacheStore extends Provider {

	/** The most variants that are worth keeping under one key. */
	int MOST_VARIANTS = 32;

	/** Returns the name for {@code CacheEnable}. */
	@Override
	String name();

	/** Gives the entries under a key, the newest first; never an empty {@code Mono}. */
	Mono<Found> find(String key);

	/**
	 * Gives the body of an entry that was found, or nothing if that very body is gone or
	 * damaged.
	 * @param pool the request's, for what must be closed once the body is sent
	 * @return a bucket in memory, or a file bucket
	 */
	Mono<Bucket> body(CacheEntry entry, Pool pool);

	/** Begins to take a body, or returns {@code null} to leave it to the next store. */
	@Nullable Writer open(Offer offer);

	/**
	 * Puts an entry in place of the one that has the same {@link CacheEntry#bodyId()}. If
	 * there is none, nothing happens.
	 */
	Mono<Void> update(CacheEntry entry);

	/**
	 * Updates an entry as {@link #update(CacheEntry)} does, but for a store that is
	 * shared.
	 * @param mark that of the lookup. If the entry has been purged softly since, the
	 * update must not make it fresh again
	 */
	default Mono<Void> update(CacheEntry entry, long mark) {
		return update(entry);
	}

	/**
	 * Removes every entry that a purge matches. It may remove their other variants too.
	 */
	Mono<Void> remove(Purge purge);

	/**
	 * Carries out a {@link Purge#soft() soft purge}: puts {@link CacheEntry#staleFrom} in
	 * place of every entry that it matches. It may remove them instead, and by default
	 * does.
	 * @param time when the purge was made, which is long ago for a store that was away
	 */
	default Mono<Void> makeStale(Purge purge, Instant time) {
		return remove(purge);
	}

	/** Returns how long a request waits for an answer of this store. */
	default Duration timeout() {
		return Duration.ofSeconds(2);
	}

	/**
	 * What a lookup found.
	 *
	 * @param entries the variants
	 * @param mark comes back in the {@link Offer} or the update that follows from this
	 * lookup. A store that several instances share can tell by it that another has purged
	 * in the meantime
	 */
	record Found(List<CacheEntry> entries, long mark) {

		/** Creates a result with no mark. */
		public Found(List<CacheEntry> entries) {
			this(entries, 0);
		}

	}

	/**
	 * A body that could be stored.
	 *
	 * @param request the request that it answers
	 * @param length its size, or {@link Bucket#UNKNOWN_LENGTH}
	 * @param file the file that it is a part of from the first byte on, if so
	 * @param mark that of the lookup
	 */
	record Offer(Request request, long length, @Nullable Path file, long mark) {
	}

	/** Takes one body. Calls never overlap, and the last is a commit or an abort. */
	interface Writer {

		/**
		 * Takes the next bytes, which are valid only during the call.
		 * @return {@code false} to give up, as when the body is too large or the store
		 * lags behind
		 */
		boolean write(ByteBuffer bytes);

		/**
		 * Publishes the whole body with its entry, in place of the same variant.
		 * @return whether it was stored
		 */
		Mono<Boolean> commit(CacheEntry entry);

		/** Drops what was written. */
		void abort();

		/**
		 * Tells whether the bytes are to be written; not so if the store goes by the
		 * offer's file.
		 */
		default boolean needsBytes() {
			return true;
		}

	}

}
