package io.apachemod.mod.cache.internal.store.disk;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicBoolean;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.format.BodyChecksum;
import io.apachemod.mod.cache.internal.store.PacedWriter;
import io.apachemod.mod.cache.internal.store.StoreThreads;
import io.apachemod.mod.cache.internal.store.WriteBufferLimit;

/** Writes a body to a temporary file, behind the request and in other threads. */
final class DiskWriter implements PacedWriter {

	private static final int BLOCK = 64 * 1024;

	private static final int MOST_WAITING = 4;

	private final DiskFiles files;

	private final DiskSweep sweep;

	private final WriteBufferLimit backlog;

	private final long smallest;

	private final long largest;

	private final BodyChecksum checksum = new BodyChecksum();

	private final ByteArrayOutputStream gathered = new ByteArrayOutputStream();

	private final Queue<byte[]> waiting = new ConcurrentLinkedQueue<>();

	private final AtomicBoolean stepDue = new AtomicBoolean();

	private long length;

	/** The steps so far, each after the one before. */
	private CompletableFuture<?> steps = CompletableFuture.completedFuture(null);

	private @Nullable Path temporary;

	private @Nullable FileChannel channel;

	DiskWriter(DiskFiles files, DiskSweep sweep, WriteBufferLimit backlog, long smallest, long largest) {
		this.files = files;
		this.sweep = sweep;
		this.backlog = backlog;
		this.smallest = smallest;
		this.largest = largest;
	}

	@Override
	public boolean write(ByteBuffer bytes) {
		this.length += bytes.remaining();
		if (this.length > this.largest) {
			return false;
		}
		if (this.steps.isCompletedExceptionally()) {
			// Throws what went wrong, for the warning
			this.steps.getNow(null);
		}
		byte[] copy = new byte[bytes.remaining()];
		bytes.get(copy);
		if (this.gathered.size() == 0 && copy.length >= BLOCK) {
			return submit(copy);
		}
		this.gathered.writeBytes(copy);
		return this.gathered.size() < BLOCK || submitGathered();
	}

	@Override
	public Mono<Void> caughtUp() {
		// A failure is for the next write to report
		return (this.waiting.size() < MOST_WAITING) ? Mono.empty()
				: Mono.fromFuture(this.steps, true).onErrorComplete().then();
	}

	private boolean submitGathered() {
		byte[] block = this.gathered.toByteArray();
		this.gathered.reset();
		return submit(block);
	}

	private boolean submit(byte[] block) {
		if (!this.backlog.take(block.length)) {
			return false;
		}
		this.waiting.add(block);
		// One step takes all that waits, as a change of threads for each block is slower
		// than a fast client
		if (this.stepDue.compareAndSet(false, true)) {
			then(this::appendWaiting);
		}
		return true;
	}

	private void appendWaiting() throws IOException {
		appendAll();
		this.stepDue.set(false);
		appendAll();
	}

	private void appendAll() throws IOException {
		for (byte[] block = this.waiting.poll(); block != null; block = this.waiting.poll()) {
			this.backlog.giveBack(block.length);
			this.checksum.add(ByteBuffer.wrap(block));
			append(ByteBuffer.wrap(block));
		}
	}

	private void append(ByteBuffer bytes) throws IOException {
		FileChannel channel = this.channel;
		if (channel == null) {
			this.temporary = this.files.newTemporary();
			channel = FileChannel.open(this.temporary, StandardOpenOption.WRITE);
			this.channel = channel;
		}
		// In blocks, since the JDK keeps a direct buffer as large as the largest write
		for (int end = bytes.limit(); bytes.position() < end;) {
			channel.write(bytes.limit(Math.min(end, bytes.position() + BLOCK)));
		}
	}

	@Override
	public Mono<Boolean> commit(CacheEntry entry) {
		if (this.length < this.smallest || !submitGathered()) {
			abort();
			return Mono.just(false);
		}
		then(() -> {
			append(this.checksum.finish(entry.bodyId()));
			Objects.requireNonNull(this.channel).close();
			this.files.publish(Objects.requireNonNull(this.temporary), entry);
			this.sweep.added(entry);
		});
		abort();
		return Mono.fromFuture(this.steps.thenApply((done) -> true), true);
	}

	/** After a commit there is nothing left to delete. */
	@Override
	public void abort() {
		this.steps = this.steps.whenCompleteAsync((done, failure) -> run(() -> {
			this.backlog.giveBack(this.waiting.stream().mapToLong((block) -> block.length).sum());
			this.waiting.clear();
			if (this.channel != null) {
				this.channel.close();
			}
			if (this.temporary != null) {
				Files.deleteIfExists(this.temporary);
			}
		}), StoreThreads.DISK);
	}

	private void then(Step step) {
		this.steps = this.steps.thenRunAsync(() -> run(step), StoreThreads.DISK);
	}

	private static void run(Step step) {
		try {
			step.run();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private interface Step {

		void run() throws IOException;

	}

}
