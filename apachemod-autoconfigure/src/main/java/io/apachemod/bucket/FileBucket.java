package io.apachemod.bucket;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ClosedChannelException;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.Arrays;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import io.apachemod.pool.Cleanup;
import io.apachemod.pool.Pool;
import io.apachemod.support.internal.threads.FileWork;

/**
 * A part of a file. It is sent without copying where the connection allows that and no
 * filter has read it; otherwise it is read in blocks of 64 KB, off the event loop.
 */
public final class FileBucket extends LazyBucket {

	private static final int BLOCK_SIZE = 64 * 1024;

	/**
	 * A cancelled read is not interrupted here, since that would close a channel that
	 * others use.
	 */
	private static final Scheduler READERS = Schedulers.fromExecutor(FileWork.SCHEDULER::schedule);

	private final Path path;

	private final @Nullable FileChannel lent;

	private long position;

	private volatile @Nullable OpenFile open;

	FileBucket(Path path, @Nullable FileChannel lent, long position, long length) {
		super(length);
		this.lent = lent;
		this.path = path;
		this.position = position;
	}

	/** Returns the file. */
	public Path path() {
		return this.path;
	}

	/** Returns the open file that the bucket was made with, or {@code null}. */
	public @Nullable FileChannel channel() {
		return this.lent;
	}

	/** Returns the place in the file of this bucket's first byte. */
	public long position() {
		return this.position;
	}

	@Override
	public String kind() {
		return "FILE";
	}

	@Override
	Bucket cut(long offset) {
		FileBucket rest = new FileBucket(this.path, this.lent, this.position + offset, length() - offset);
		shortenTo(offset);
		return rest;
	}

	@Override
	public FileBucket copy() {
		return new FileBucket(this.path, this.lent, this.position, length());
	}

	@Override
	protected Mono<byte[]> nextBlock() {
		return Mono
			.deferContextual((context) -> Mono.fromCallable(() -> readBlock(context.getOrDefault(Pool.class, null)))
				.subscribeOn(READERS));
	}

	private byte @Nullable [] readBlock(@Nullable Pool pool) throws IOException {
		FileChannel channel = (this.lent != null) ? this.lent : ownChannel(pool);
		if (channel == null) {
			return null;
		}
		ByteBuffer block = ByteBuffer.allocate((int) Math.min(length(), BLOCK_SIZE));
		try {
			int count = channel.read(block, this.position);
			if (count < 0) {
				return null;
			}
			this.position += count;
			return (count == block.capacity()) ? block.array() : Arrays.copyOf(block.array(), count);
		}
		catch (ClosedChannelException ex) {
			// The request has ended; anyone who still listens sees the bucket end early
			return null;
		}
	}

	private @Nullable FileChannel ownChannel(@Nullable Pool pool) throws IOException {
		OpenFile file = this.open;
		if (file == null || !file.channel().isOpen()) {
			file = open(pool);
			this.open = file;
		}
		return (file != null) ? file.channel() : null;
	}

	private @Nullable OpenFile open(@Nullable Pool pool) throws IOException {
		FileChannel channel = FileChannel.open(this.path);
		Pool owner = (pool != null) ? pool : Pool.create();
		Cleanup closer = owner.ifAlive(() -> owner.onEnd(() -> {
			channel.close();
			if (pool == null) {
				owner.destroy();
			}
		}));
		if (closer == null) {
			channel.close();
			return null;
		}
		return new OpenFile(channel, closer);
	}

	@Override
	void discard() {
		super.discard();
		OpenFile file = this.open;
		if (file != null) {
			file.closer().run();
		}
	}

	private record OpenFile(FileChannel channel, Cleanup closer) {
	}

}
