package io.apachemod.mod.cache.internal.tiers;

import java.io.EOFException;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.LazyBucket;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.RemoteStore;

/**
 * A body in a {@link RemoteStore}, or a range of it, that is fetched as it is sent. What
 * is sent first has been fetched beforehand, while a failure could still be a miss.
 */
public final class RemoteBody extends LazyBucket {

	private static final int STEP = 4 * RemoteStore.PART;

	private final CircuitBreakerStore store;

	private final CacheEntry entry;

	private long position;

	private @Nullable Fetched fetched;

	private @Nullable StoredRenditions renditions;

	public RemoteBody(CircuitBreakerStore store, CacheEntry entry) {
		this(store, entry, 0, entry.length());
	}

	private RemoteBody(CircuitBreakerStore store, CacheEntry entry, long position, long length) {
		super(length);
		this.store = store;
		this.entry = entry;
		this.position = position;
	}

	/**
	 * Fetches the start of what will be sent.
	 * @return the body, or nothing if it is gone or damaged
	 */
	public Mono<Bucket> fetch(long position, long length, int most) {
		return read(position, length, most).map((bytes) -> {
			this.fetched = new Fetched(position, bytes);
			return (bytes.length == this.entry.length()) ? Bucket.of(bytes) : this;
		});
	}

	/** Ends with a part, so that none is fetched twice. */
	private Mono<byte[]> read(long position, long length, int most) {
		int count = (int) Math.min(length, most - position % RemoteStore.PART);
		return this.store.askRemote((remote) -> remote.read(this.entry, position, count));
	}

	/** Says that an encoded form will be sent in its place. */
	public RemoteBody encodedAs(StoredRenditions renditions) {
		this.renditions = renditions;
		return this;
	}

	public @Nullable StoredRenditions renditions() {
		return this.renditions;
	}

	/** Returns a range, which takes over what has been fetched of it. */
	public Bucket range(long position, long length) {
		RemoteBody range = new RemoteBody(this.store, this.entry, position, length);
		Fetched fetched = this.fetched;
		if (fetched != null && fetched.position() == position && fetched.bytes().length <= length) {
			this.fetched = null;
			if (fetched.bytes().length == length) {
				return Bucket.of(fetched.bytes());
			}
			range.fetched = fetched;
		}
		return range;
	}

	@Override
	protected Mono<byte[]> nextBlock() {
		Fetched fetched = this.fetched;
		this.fetched = null;
		return ((fetched != null) ? Mono.just(fetched.bytes()) : read(this.position, length(), STEP))
			.doOnNext((bytes) -> this.position += bytes.length)
			.switchIfEmpty(Mono.error(() -> new EOFException(
					"The body of " + this.entry + " is no longer in the cache store '" + this.store.name() + "'")));
	}

	@Override
	public String kind() {
		return "REMOTE";
	}

	@SuppressWarnings("ArrayRecordComponent")
	private record Fetched(long position, byte[] bytes) {
	}

}
