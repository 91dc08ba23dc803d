package io.apachemod.bucket;

import java.nio.ByteBuffer;

import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

/**
 * Data that is produced a block at a time, when it is asked for. Extend it for a source
 * of your own, and register what it must close with the request's pool.
 */
public abstract non-sealed class LazyBucket extends Bucket {

	private long remaining;

	/**
	 * Creates a bucket of the given length, to which it is held.
	 * @param length the number of bytes, or {@link #UNKNOWN_LENGTH}
	 */
	protected LazyBucket(long length) {
		Assert.isTrue(length >= UNKNOWN_LENGTH, "'length' must not be negative, unless it is UNKNOWN_LENGTH");
		this.remaining = length;
	}

	/**
	 * Produces the next block, without blocking. Calls never overlap.
	 * @return an array that the bucket takes over, or an empty {@code Mono} at the end
	 */
	protected abstract Mono<byte[]> nextBlock();

	@Override
	public final long length() {
		return this.remaining;
	}

	final void shortenTo(long length) {
		this.remaining = length;
	}

	@Override
	public final ByteBuffer bytes() {
		throw new IllegalStateException(this + " is not in memory. Wrap the filter in OutputFilter.inMemory(..), "
				+ "or use Brigade.drain(..) or Brigade.load(..)");
	}

	@Override
	public final Mono<Bucket> read() {
		return Mono.defer(() -> (this.remaining == 0) ? Mono.<byte[]>empty() : nextBlock())
			.map(this::placeBlock)
			.switchIfEmpty(Mono.fromSupplier(this::placeEnd));
	}

	private Bucket placeBlock(byte[] bytes) {
		if (this.remaining != UNKNOWN_LENGTH) {
			Assert.state(bytes.length <= this.remaining, () -> this + " produced more than its length");
			this.remaining -= bytes.length;
		}
		Bucket block = of(bytes);
		insertBefore(block);
		if (this.remaining == 0) {
			discard();
		}
		return block;
	}

	private Bucket placeEnd() {
		Assert.state(this.remaining <= 0, () -> "A " + kind() + " bucket ended " + this.remaining + " bytes early");
		this.remaining = 0;
		return placeBlock(new byte[0]);
	}

}
