package io.apachemod.bucket;

import java.nio.ByteBuffer;

import org.jspecify.annotations.Nullable;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.NettyDataBuffer;

import io.apachemod.bucket.internal.SharedBuffer;

/**
 * The memory that split and copied buckets share. It is either owned, and left to the
 * garbage collector, or lent.
 * <p>
 * Only the thread that took a loan sees the lent memory. Any other gets a heap copy,
 * since the loan could end while it reads.
 */
final class MemoryBlock {

	private ByteBuffer bytes;

	private String kind;

	private @Nullable Thread borrower;

	private @Nullable DataBuffer source;

	private final int indexInSource;

	private int buckets;

	private MemoryBlock(ByteBuffer bytes, String kind, @Nullable Thread borrower, @Nullable DataBuffer source,
			int indexInSource) {
		this.bytes = bytes;
		this.kind = kind;
		this.borrower = borrower;
		this.source = source;
		this.indexInSource = indexInSource;
	}

	static MemoryBlock owned(ByteBuffer bytes, String kind) {
		return new MemoryBlock(bytes, kind, null, null, 0);
	}

	static MemoryBlock lent(ByteBuffer bytes, @Nullable DataBuffer source, int indexInSource) {
		return new MemoryBlock(bytes, "TRANSIENT", Thread.currentThread(), source, indexInSource);
	}

	synchronized String kind() {
		return this.kind;
	}

	synchronized int size() {
		return this.bytes.limit();
	}

	synchronized void countBuckets(int change) {
		this.buckets += change;
	}

	synchronized ByteBuffer view(int offset, int length) {
		if (this.borrower != Thread.currentThread()) {
			setAside();
		}
		return this.bytes.slice(offset, length);
	}

	/**
	 * Returns a buffer that stays valid after the loan, sharing the memory wherever that
	 * can be.
	 */
	@SuppressWarnings("deprecation")
	synchronized DataBuffer share(int offset, int length, DataBufferFactory factory) {
		// Spring's class for Netty's buffers loads without Netty
		if (this.source instanceof NettyDataBuffer || this.source instanceof SharedBuffer) {
			return this.source.retainedSlice(this.indexInSource + offset, length);
		}
		setAside();
		return factory.wrap(this.bytes.slice(offset, length));
	}

	synchronized void setAside() {
		if (this.borrower != null) {
			own(ByteBuffer.allocate(size()).put(0, this.bytes, 0, size()));
		}
	}

	synchronized void endLoan() {
		if (this.buckets > 0) {
			setAside();
		}
		else if (this.borrower != null) {
			own(ByteBuffer.allocate(0));
		}
	}

	private void own(ByteBuffer heap) {
		this.bytes = heap;
		this.kind = "HEAP";
		this.borrower = null;
		this.source = null;
	}

}
