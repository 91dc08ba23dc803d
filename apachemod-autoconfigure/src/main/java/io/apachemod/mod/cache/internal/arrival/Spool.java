package io.apachemod.mod.cache.internal.arrival;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

import reactor.core.publisher.Mono;

/**
 * The bytes of a body: the newest in memory, and the older ones in a file. Its owner
 * guards it with a lock. A byte never changes once it is written, so what has been read
 * stays good.
 */
final class Spool {

	static final int BLOCK = 32 * 1024;

	/** So many blocks stay in memory, however short that is. */
	static final int FEWEST_BLOCKS = 4;

	/** What the memory store takes by default needs no file. */
	private static final int MOST_BLOCKS = 4 * 1024 * 1024 / BLOCK + FEWEST_BLOCKS;

	private final ArrivalBudget budget;

	private final SpoolFile file;

	private final List<byte[]> blocks = new ArrayList<>();

	private long length;

	/** The place in the body of the first block. */
	private long memoryStart;

	/** The place in the body of the file's first byte. */
	private long fileStart;

	private long overflow;

	Spool(ArrivalBudget budget, Path directory) {
		this.budget = budget;
		this.file = new SpoolFile(directory);
	}

	long length() {
		return this.length;
	}

	Path directory() {
		return this.file.directory();
	}

	void append(ByteBuffer bytes) {
		while (bytes.hasRemaining()) {
			int used = (int) (this.length % BLOCK);
			if (used == 0) {
				this.blocks.add(new byte[BLOCK]);
				this.budget.countMemory(BLOCK);
			}
			int count = Math.min(bytes.remaining(), BLOCK - used);
			bytes.get(this.blocks.get(this.blocks.size() - 1), used, count);
			this.length += count;
		}
	}

	/** Gives at least one of the bytes from a position on, which must be here. */
	Mono<ByteBuffer> read(long position, long end) {
		int offset = (int) (position % BLOCK);
		int count = (int) Math.min(BLOCK - offset, Math.min(end, this.length) - position);
		if (position < this.memoryStart) {
			return this.file.read(position - this.fileStart, count);
		}
		byte[] block = this.blocks.get((int) ((position - this.memoryStart) / BLOCK));
		return Mono.just(ByteBuffer.wrap(block, offset, count));
	}

	boolean holdsTooMuch() {
		return this.blocks.size() > (this.budget.isMemoryShort() ? FEWEST_BLOCKS : MOST_BLOCKS);
	}

	/**
	 * Returns the move of the older blocks to the file. Nothing may be dropped until it
	 * is over.
	 * @param asOverflow whether they count against the budget for files
	 */
	Spill spill(boolean asOverflow) {
		List<byte[]> older = List.copyOf(this.blocks.subList(0, this.blocks.size() - FEWEST_BLOCKS / 2));
		long position = this.memoryStart - this.fileStart;
		return new Spill(this.file.write(older, position), () -> {
			removeBlocks(older.size());
			if (asOverflow) {
				this.overflow += (long) older.size() * BLOCK;
				this.budget.countOverflow((long) older.size() * BLOCK);
			}
		});
	}

	/** Forgets what no reader needs. Once that is all of the file, it is used anew. */
	void dropBefore(long position) {
		if (position >= this.memoryStart) {
			removeBlocks((int) ((Math.min(position, this.length) - this.memoryStart) / BLOCK));
			this.fileStart = this.memoryStart;
			returnOverflow();
		}
	}

	private void returnOverflow() {
		this.budget.countOverflow(-this.overflow);
		this.overflow = 0;
	}

	private void removeBlocks(int count) {
		this.blocks.subList(0, count).clear();
		this.memoryStart += (long) count * BLOCK;
		this.budget.countMemory((long) -count * BLOCK);
	}

	/** Frees everything. A second call does nothing. */
	void close() {
		removeBlocks(this.blocks.size());
		returnOverflow();
		this.file.close();
	}

	/**
	 * A move to the file.
	 *
	 * @param written is to be run under the owner's lock, once the write has completed
	 */
	record Spill(Mono<Void> write, Runnable written) {
	}

}
