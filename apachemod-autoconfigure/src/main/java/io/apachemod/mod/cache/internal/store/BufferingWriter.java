package io.apachemod.mod.cache.internal.store;

import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.function.BiFunction;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Bucket;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;

/** Gathers a body on the heap, for a store that takes it whole. */
public final class BufferingWriter implements CacheStore.Writer {

	private final long smallest;

	private final long largest;

	private final WriteBufferLimit limit;

	private final BiFunction<CacheEntry, byte[], Mono<Boolean>> store;

	private byte[] bytes = new byte[0];

	private int length;

	private BufferingWriter(long smallest, long largest, WriteBufferLimit limit,
			BiFunction<CacheEntry, byte[], Mono<Boolean>> store) {
		this.smallest = smallest;
		this.largest = largest;
		this.limit = limit;
		this.store = store;
	}

	/** Returns {@code null} for a body whose length is known to be out of range. */
	public static CacheStore.@Nullable Writer of(CacheStore.Offer offer, long smallest, long largest,
			WriteBufferLimit limit, BiFunction<CacheEntry, byte[], Mono<Boolean>> store) {
		if (offer.length() == Bucket.UNKNOWN_LENGTH) {
			return new BufferingWriter(smallest, largest, limit, store);
		}
		return (offer.length() >= smallest && offer.length() <= largest)
				? new BufferingWriter(smallest, offer.length(), limit, store) : null;
	}

	@Override
	public boolean write(ByteBuffer more) {
		long needed = (long) this.length + more.remaining();
		if (needed > this.bytes.length) {
			long capacity = Math.min(this.largest, Math.max(needed, 2L * this.bytes.length));
			if (needed > capacity || !this.limit.take(capacity - this.bytes.length)) {
				return false;
			}
			this.bytes = Arrays.copyOf(this.bytes, (int) capacity);
		}
		more.get(this.bytes, this.length, more.remaining());
		this.length = (int) needed;
		return true;
	}

	@Override
	public Mono<Boolean> commit(CacheEntry entry) {
		Mono<Boolean> stored = (this.length < this.smallest) ? Mono.just(false) : this.store.apply(entry,
				(this.length == this.bytes.length) ? this.bytes : Arrays.copyOf(this.bytes, this.length));
		return stored.doFinally((signal) -> abort());
	}

	@Override
	public void abort() {
		this.limit.giveBack(this.bytes.length);
		this.bytes = new byte[0];
	}

}
