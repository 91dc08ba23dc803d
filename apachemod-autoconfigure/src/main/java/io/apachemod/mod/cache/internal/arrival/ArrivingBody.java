package io.apachemod.mod.cache.internal.arrival;

import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;

/**
 * A body that one handler writes and any number of readers read, each at its own pace.
 * <p>
 * While it is <em>open</em>, a reader may join at the first byte, so all of it is kept,
 * and the handler waits for nobody. Once it is closed, only what the present readers need
 * is kept, and the handler goes at the pace of the fastest. Only where there is no room
 * for what the slowest needs, does it wait for that one, and not for long.
 */
public final class ArrivingBody {

	private static final Log logger = LogFactory.getLog(ArrivingBody.class);

	private static final AtomicBoolean warned = new AtomicBoolean();

	/** How far a closed body runs ahead of its fastest reader. */
	private static final long LEAD = (Spool.FEWEST_BLOCKS - 2L) * Spool.BLOCK;

	/**
	 * A reader that stalls keeps what it has read, so many readers get smaller pieces.
	 */
	private static final long ALL_READS = 8 * 1024 * 1024;

	private static final long SMALLEST_READ = 4 * 1024;

	/** How long a reader that takes nothing may hold up the others. */
	private static final Duration PATIENCE = Duration.ofSeconds(30);

	private final ArrivalBudget budget;

	private final Spool spool;

	private final Set<Reader> readers = new HashSet<>();

	private final Sinks.Empty<Void> settled = Sinks.empty();

	private boolean open = true;

	private boolean ended;

	private long knownLength = Bucket.UNKNOWN_LENGTH;

	private @Nullable Throwable failure;

	private boolean spilling;

	private boolean fileFailed;

	/** Wakes the handler, if it waits for a reader. */
	private Sinks.@Nullable Empty<Void> progress;

	/**
	 * @param directory where what does not fit in memory goes
	 */
	public ArrivingBody(ArrivalBudget budget, Path directory) {
		this.budget = budget;
		this.spool = new Spool(budget, directory);
	}

	/** Returns a reader at the first byte, or {@code null} if it is too late for one. */
	public synchronized @Nullable Reader join() {
		if (!this.open) {
			return null;
		}
		Reader reader = new Reader();
		this.readers.add(reader);
		return reader;
	}

	public synchronized boolean isOpen() {
		return this.open;
	}

	public synchronized boolean isArriving() {
		return !this.ended && this.failure == null;
	}

	public synchronized int readerCount() {
		return this.readers.size();
	}

	public synchronized long lengthSoFar() {
		return this.spool.length();
	}

	/** Returns the length once all has arrived, and until then an unknown one. */
	public synchronized long finalLength() {
		return this.ended ? this.spool.length() : Bucket.UNKNOWN_LENGTH;
	}

	/** Says that the next write is the last, and how long it is. */
	public synchronized void expectLast(long count) {
		this.knownLength = this.spool.length() + count;
	}

	/** As {@link #finalLength()}, from {@link #expectLast} on. */
	public synchronized long knownLength() {
		return this.ended ? this.spool.length() : this.knownLength;
	}

	/** Completes when the body has ended, has failed, or is closed. */
	public Mono<Void> settled() {
		return this.settled.asMono();
	}

	/**
	 * Takes a copy of the next bytes.
	 * @param part in memory; with an EOS, the body ends
	 */
	public void write(Brigade part) {
		List<Sinks.Empty<Void>> waiting;
		synchronized (this) {
			if (isArriving()) {
				part.forEach((bucket) -> this.spool.append(bucket.bytes()));
				this.ended = part.hasEos();
				dropUnneeded();
			}
			waiting = takeWaiting();
		}
		wake(waiting);
	}

	/** Completes when the handler may write more. */
	public Mono<Void> room() {
		return Mono.defer(() -> {
			Mono<Void> wait = nextWait();
			return (wait != null) ? wait.then(Mono.just(true)) : Mono.just(false);
		}).repeat().takeWhile(Boolean::booleanValue).then();
	}

	private synchronized @Nullable Mono<Void> nextWait() {
		if (!isArriving()) {
			return null;
		}
		if (!this.open && !this.readers.isEmpty()
				&& this.readers.stream().allMatch((reader) -> this.spool.length() - reader.position > LEAD)) {
			return awaitProgress();
		}
		if (!this.spool.holdsTooMuch()) {
			return null;
		}
		if (!this.fileFailed && (this.open || !this.budget.isOverflowShort())) {
			this.spilling = true;
			Spool.Spill spill = this.spool.spill(!this.open);
			return Mono.fromFuture(() -> spill.write()
				.doOnSuccess((done) -> afterSpill(spill.written()))
				.doOnError(this::failSpill)
				.onErrorComplete()
				.toFuture(), true);
		}
		Reader slowest = Collections.min(this.readers, Comparator.comparingLong((reader) -> reader.floor));
		long floor = slowest.floor;
		return slowest.awaitPast(floor)
			.timeout(PATIENCE, Mono.fromRunnable(
					() -> slowest.dismiss(new IOException("A client has held up the other readers of a body"))));
	}

	private synchronized Mono<Void> awaitProgress() {
		Sinks.Empty<Void> progress = Sinks.empty();
		this.progress = progress;
		return progress.asMono();
	}

	private synchronized void afterSpill(Runnable written) {
		this.spilling = false;
		written.run();
		dropUnneeded();
	}

	private void failSpill(Throwable ex) {
		if (warned.compareAndSet(false, true)) {
			logger.warn("The cache cannot keep a body that is arriving in " + this.spool.directory()
					+ ", so its clients go at the pace of the slowest. Set CacheRoot to a directory with room: " + ex);
		}
		synchronized (this) {
			this.spilling = false;
			this.fileFailed = true;
		}
		close();
	}

	/** Takes no more readers. Those that it has still get the whole body. */
	public void close() {
		synchronized (this) {
			this.open = false;
			dropUnneeded();
		}
		this.settled.tryEmitEmpty();
	}

	/** Fails every reader, unless the whole body has arrived. */
	public void fail(Throwable ex) {
		List<Sinks.Empty<Void>> waiting;
		synchronized (this) {
			if (!isArriving()) {
				return;
			}
			this.failure = ex;
			this.open = false;
			this.readers.forEach((reader) -> reader.failure = ex);
			waiting = takeWaiting();
			this.readers.clear();
			dropUnneeded();
		}
		wake(waiting);
		wakeHandler();
	}

	private void dropUnneeded() {
		if (this.open || this.spilling) {
			return;
		}
		if (this.readers.isEmpty() && !isArriving()) {
			this.spool.close();
		}
		else if (isArriving()) {
			this.spool
				.dropBefore(this.readers.stream().mapToLong((reader) -> reader.floor).min().orElse(Long.MAX_VALUE));
		}
	}

	private List<Sinks.Empty<Void>> takeWaiting() {
		List<Sinks.Empty<Void>> waiting = new ArrayList<>();
		for (Reader reader : this.readers) {
			Sinks.Empty<Void> arrival = reader.arrival;
			reader.arrival = null;
			reader.news = true;
			if (arrival != null) {
				waiting.add(arrival);
			}
		}
		return waiting;
	}

	private void wake(List<Sinks.Empty<Void>> waiting) {
		waiting.forEach(Sinks.Empty::tryEmitEmpty);
		if (!isArriving()) {
			this.settled.tryEmitEmpty();
		}
	}

	private void wakeHandler() {
		Sinks.Empty<Void> progress;
		synchronized (this) {
			progress = this.progress;
			this.progress = null;
			if (progress != null) {
				dropUnneeded();
			}
		}
		if (progress != null) {
			progress.tryEmitEmpty();
		}
	}

	/** One client's place in the body. Its calls never overlap, but for the last. */
	public final class Reader {

		/** The next byte that it wants. */
		private long position;

		/** The first byte that it may still want. */
		private long floor;

		private Sinks.@Nullable Empty<Void> arrival;

		/** Whether there has been a write since it last looked. */
		private boolean news;

		private volatile @Nullable Throwable failure;

		private Reader() {
		}

		public ArrivingBody body() {
			return ArrivingBody.this;
		}

		/**
		 * Gives the next bytes that have arrived, which may be none at all.
		 * @param end the place after the last byte that is wanted now
		 * @param later the first byte that a later read will want, if it goes back
		 */
		public Mono<ByteBuffer> read(long position, long end, long later) {
			Mono<ByteBuffer> bytes = readNow(position, end, later);
			wakeHandler();
			// The file may have been used anew since a dismissal
			return bytes.flatMap((read) -> (this.failure != null) ? Mono.error(this.failure) : Mono.just(read));
		}

		private Mono<ByteBuffer> readNow(long position, long end, long later) {
			synchronized (ArrivingBody.this) {
				this.position = position;
				this.floor = Math.min(position, later);
				this.news = false;
				Spool spool = ArrivingBody.this.spool;
				long share = Math.max(SMALLEST_READ, ALL_READS / Math.max(1, readerCount()));
				return (this.failure != null) ? Mono.error(this.failure) : (position < Math.min(end, spool.length()))
						? spool.read(position, Math.min(end, position + share)) : Mono.just(ByteBuffer.allocate(0));
			}
		}

		/** Tells whether bytes from a position on have arrived. */
		public boolean hasArrived(long position) {
			synchronized (ArrivingBody.this) {
				return position < ArrivingBody.this.spool.length();
			}
		}

		/** Completes at the next write or failure, counted from the last read. */
		public Mono<Void> awaitWrite() {
			synchronized (ArrivingBody.this) {
				if (this.news || this.failure != null || !isArriving()) {
					return Mono.empty();
				}
				Sinks.Empty<Void> arrival = Sinks.empty();
				this.arrival = arrival;
				return arrival.asMono();
			}
		}

		private Mono<Void> awaitPast(long floor) {
			return Mono.defer(() -> {
				synchronized (ArrivingBody.this) {
					dropUnneeded();
					return (this.floor > floor || this.failure != null) ? Mono.just(false)
							: awaitProgress().thenReturn(true);
				}
			}).repeat().takeWhile(Boolean::booleanValue).then();
		}

		public boolean isClosed() {
			return this.failure != null;
		}

		/** Lets go of the body. Any thread may call it, and more than once. */
		public void close() {
			dismiss(new EOFException("The reader is closed"));
		}

		/** Lets go of the body, and fails the next read. */
		public void dismiss(Throwable reason) {
			Sinks.Empty<Void> arrival;
			synchronized (ArrivingBody.this) {
				if (!ArrivingBody.this.readers.remove(this)) {
					return;
				}
				this.failure = reason;
				arrival = this.arrival;
				this.arrival = null;
				dropUnneeded();
			}
			if (arrival != null) {
				arrival.tryEmitEmpty();
			}
			wakeHandler();
		}

	}

}
