package io.apachemod.bucket;

import java.nio.ByteBuffer;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.util.Assert;

/**
 * Bytes in memory: a heap, transient or immortal bucket.
 */
final class MemoryBucket extends Bucket {

	private final MemoryBlock block;

	private final int offset;

	private int length;

	private boolean discarded;

	MemoryBucket(MemoryBlock block) {
		this(block, 0, block.size());
	}

	private MemoryBucket(MemoryBlock block, int offset, int length) {
		this.block = block;
		this.offset = offset;
		this.length = length;
		block.countBuckets(1);
	}

	@Override
	public long length() {
		return this.length;
	}

	@Override
	public String kind() {
		return this.block.kind();
	}

	@Override
	public ByteBuffer bytes() {
		return block().view(this.offset, this.length).asReadOnlyBuffer();
	}

	@Override
	Bucket cut(long at) {
		MemoryBucket rest = new MemoryBucket(block(), this.offset + (int) at, this.length - (int) at);
		this.length = (int) at;
		return rest;
	}

	@Override
	public MemoryBucket copy() {
		return new MemoryBucket(block(), this.offset, this.length);
	}

	@Override
	public void setAside() {
		block().setAside();
	}

	byte[] toByteArray() {
		byte[] copy = new byte[this.length];
		bytes().get(copy);
		return copy;
	}

	DataBuffer toDataBuffer(DataBufferFactory factory) {
		DataBuffer buffer = block().share(this.offset, this.length, factory);
		discard();
		return buffer;
	}

	@Override
	void discard() {
		super.discard();
		if (!this.discarded) {
			this.discarded = true;
			this.block.countBuckets(-1);
		}
	}

	private MemoryBlock block() {
		Assert.state(!this.discarded, "This bucket has been sent or cleared; keep a copy() to use its bytes again");
		return this.block;
	}

}
