package io.apachemod.servlet.internal.response;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.stream.Stream;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.thread.ContainerThread;
import io.apachemod.support.internal.response.BodyNotWantedException;

/**
 * What an application writes, on its way to the output filters. It looks committed when
 * the container's own buffer would be, but gathers more than that, as a whole body gets a
 * length and is encoded in one go.
 */
public final class ResponseBody extends ServletOutputStream {

	/** A stalled client keeps this much. */
	static final int LARGEST_WHOLE = 512 * 1024;

	private static final int PIECE = 32 * 1024;

	private static final int MOST_CAUSES = 20;

	private final RequestCycle cycle;

	private final ContainerThread thread;

	private final NativeExchange server;

	private final ResponseSender sender;

	/** The timer's thread writes too. */
	private final Lock lock = new ReentrantLock();

	private final GatheredBytes gathered = new GatheredBytes();

	private final FlushTimer timer;

	private @Nullable NonBlockingOutput nonBlocking;

	private int bufferSize;

	private long declared = -1;

	private long bytes;

	/** Bytes of the stream and characters of the writer, as Spring Security counts. */
	private long units;

	private volatile boolean committed;

	private volatile boolean begun;

	private volatile boolean closed;

	private boolean ended;

	private boolean trailingFlushExpected;

	private boolean flushHeld;

	private boolean discarded;

	private volatile boolean async;

	private volatile @Nullable Throwable failure;

	/** What stops a servlet whose body is no longer wanted. */
	private volatile @Nullable IOException stop;

	ResponseBody(RequestCycle cycle, ContainerThread thread, NativeExchange server, ResponseSender sender) {
		this.cycle = cycle;
		this.thread = thread;
		this.server = server;
		this.sender = sender;
		this.timer = new FlushTimer(cycle.request(), this::flushWhenDue);
		this.bufferSize = server.response().getBufferSize();
	}

	boolean isCommitted() {
		return this.committed;
	}

	/** Tells whether the filters have seen any of it. */
	public boolean hasBegun() {
		return this.begun;
	}

	/** Returns what a write has failed with, which a {@code PrintWriter} keeps quiet. */
	public @Nullable Throwable failure() {
		return this.failure;
	}

	/**
	 * Tells whether the servlet has been stopped with its client's answer whole.
	 * @param thrown what has come out of it, which must be no other failure
	 */
	public boolean wasStopped(@Nullable Throwable thrown) {
		IOException stop = this.stop;
		return stop != null && (thrown == null || Stream.iterate(thrown, Objects::nonNull, Throwable::getCause)
			.limit(MOST_CAUSES)
			.anyMatch(stop::equals));
	}

	int bufferSize() {
		return this.bufferSize;
	}

	void bufferSize(int size) {
		Assert.state(this.bytes == 0, "The buffer's size cannot change once content has been written");
		this.server.response().setBufferSize(size);
		this.bufferSize = this.server.response().getBufferSize();
	}

	void declare(long length) {
		this.declared = length;
	}

	/**
	 * Says that the next flush is likely the one that ends a converter's work, or a
	 * view's.
	 */
	public void expectTrailingFlush() {
		this.trailingFlushExpected = true;
	}

	/** Says whether the body goes on after the dispatch, and so is a stream. */
	public void async(boolean async) {
		this.async = async;
	}

	@Override
	public void write(int b) throws IOException {
		write(new byte[] { (byte) b }, 0, 1);
	}

	@Override
	public void write(byte[] bytes, int offset, int length) throws IOException {
		Objects.checkFromIndexSize(offset, length, bytes.length);
		write(length, () -> append(bytes, offset, length));
	}

	/**
	 * @param appending hands the bytes of so many units to {@link #append}
	 */
	void write(int units, Work appending) throws IOException {
		locked(() -> {
			if (units == 0 || !isOpen()) {
				return;
			}
			if (this.nonBlocking != null) {
				this.nonBlocking.requireReady();
			}
			if (this.flushHeld) {
				pass(Bucket.flush());
			}
			this.units += units;
			boolean overflows = this.units > this.bufferSize;
			this.committed |= overflows || (this.declared > 0 && this.units >= this.declared);
			appending.run();
			// Text of several bytes a character is whole before Spring Security thinks so
			if (hasDeclaredLength() && (this.committed || this.server.commitsEagerly())) {
				end();
			}
			else if (overflows) {
				this.timer.start();
			}
		});
	}

	void append(byte[] bytes, int offset, int length) throws IOException {
		for (int done = 0; done < length;) {
			int most = (this.begun || this.async || this.declared > LARGEST_WHOLE) ? PIECE : LARGEST_WHOLE;
			if (this.committed && this.gathered.size() >= most) {
				pass(null);
				continue;
			}
			int count = this.committed ? Math.min(length - done, most - this.gathered.size()) : length - done;
			this.gathered.add(bytes, offset + done, count);
			this.bytes += count;
			done += count;
		}
	}

	private boolean hasDeclaredLength() {
		// Trailers may be given their values after the last byte
		return this.declared > 0 && this.bytes >= this.declared && this.server.response().getTrailerFields() == null;
	}

	/** As in a container, what comes after the end is dropped. */
	private boolean isOpen() throws IOException {
		Throwable failure = this.failure;
		if (failure != null) {
			throw asIOException(failure);
		}
		return !this.closed && !this.server.isSuspended();
	}

	@Override
	public void flush() throws IOException {
		locked(() -> {
			if (!isOpen()) {
				return;
			}
			this.committed = true;
			if (hasDeclaredLength()) {
				end();
			}
			else if (this.trailingFlushExpected && !this.begun && !this.async) {
				this.flushHeld = true;
				this.timer.start();
			}
			else {
				pass(Bucket.flush());
			}
		});
	}

	/**
	 * Gives the filters what is gathered. What they hold back leaves after the flush
	 * interval at the latest.
	 */
	public void passOn() throws IOException {
		locked(() -> {
			if (isOpen() && this.gathered.size() > 0) {
				this.committed = true;
				pass(null);
				this.timer.start();
			}
		});
	}

	/** A failure is kept for the next write. */
	private void flushWhenDue() throws IOException {
		locked(() -> {
			if (!this.timer.isRunning() || this.ended || this.failure != null) {
				return;
			}
			if (this.nonBlocking != null && this.nonBlocking.isBusy()) {
				// A write from here would race with the container's own callback
				this.timer.stop();
				this.timer.start();
			}
			else {
				pass(Bucket.flush());
			}
		});
	}

	@Override
	public void close() throws IOException {
		locked(() -> {
			if (!this.closed && this.failure == null && !this.server.isSuspended()) {
				end();
			}
		});
	}

	/** Takes no more bytes, and keeps those that it has until the dispatch ends. */
	void suspend() {
		this.committed = true;
		this.closed = true;
	}

	void reset() {
		this.gathered.take().clear();
		this.bytes = 0;
		this.units = 0;
	}

	/** Drops what has not been passed, as another response takes this one's place. */
	public void abandon() {
		this.closed = true;
		this.lock.lock();
		try {
			this.committed = true;
			this.ended = true;
			this.timer.stop();
			this.gathered.take().clear();
		}
		finally {
			this.lock.unlock();
		}
	}

	/**
	 * Passes the rest of the body, and its end.
	 * @param evenIfEmpty whether the engine must not make a page for a body of no bytes
	 */
	public void finish(boolean evenIfEmpty) throws IOException {
		locked(() -> {
			isOpen();
			if (!this.ended && (evenIfEmpty || this.begun || this.bytes > 0)) {
				end();
			}
		});
		abandon();
	}

	/** Runs an action once {@link #finish} would not have to wait for the client. */
	public void whenWritten(Runnable action) {
		NonBlockingOutput output = this.nonBlocking;
		if (output == null) {
			action.run();
			return;
		}
		try {
			close();
		}
		catch (IOException ex) {
			this.failure = ex;
		}
		output.whenIdle(action);
	}

	private void end() throws IOException {
		suspend();
		this.ended = true;
		// The handler has asked for another URL's response in place of its own
		if (this.begun || !this.cycle.request().isRedirecting()) {
			pass(Bucket.eos());
		}
	}

	private void pass(@Nullable Bucket last) throws IOException {
		Brigade brigade = this.gathered.take();
		if (last != null) {
			brigade.add(last);
			this.timer.stop();
		}
		this.begun = true;
		this.flushHeld = false;
		if (this.nonBlocking != null) {
			this.nonBlocking.pass(brigade);
			return;
		}
		try {
			if (this.discarded && !brigade.hasEos()) {
				this.thread.requireClient();
			}
			this.thread.await(toFilters(brigade));
			this.discarded = HttpMethod.HEAD.equals(this.cycle.request().method());
		}
		catch (IOException | RuntimeException ex) {
			this.failure = ex;
			throw asIOException(ex);
		}
	}

	private Mono<Void> toFilters(Brigade brigade) {
		return Step.inTurn(this.cycle.write((sink) -> Step.reporting(sink.pass(brigade), this::noteIfUnwanted)), () -> {
			IOException stop = this.stop;
			return (stop != null) ? Mono.error(stop) : Mono.empty();
		});
	}

	private void noteIfUnwanted(Throwable ex) {
		if (ex instanceof BodyNotWantedException unwanted && unwanted.stopsServlet()) {
			// Spring takes this for a client that has left, and logs no error
			this.stop = new EOFException(unwanted.getMessage());
		}
	}

	private static IOException asIOException(Throwable ex) {
		return (ex instanceof IOException io) ? io : new IOException("An output filter failed", ex);
	}

	@Override
	public boolean isReady() {
		return this.nonBlocking == null || this.nonBlocking.isReady();
	}

	@Override
	public void setWriteListener(WriteListener listener) {
		Objects.requireNonNull(listener, "listener");
		Assert.state(this.nonBlocking == null, "A WriteListener has been set already");
		Assert.state(this.async, "A WriteListener needs a request that is asynchronous");
		this.nonBlocking = new NonBlockingOutput(listener, this.server.request().getAsyncContext(), this.sender,
				(brigade) -> toFilters(brigade).doOnError((ex) -> this.failure = ex)
					.contextWrite(this.thread.context()));
		try {
			this.sender.stopBlocking(this.nonBlocking);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private void locked(Work work) throws IOException {
		this.lock.lock();
		try {
			work.run();
		}
		finally {
			this.lock.unlock();
		}
	}

	interface Work {

		void run() throws IOException;

	}

}
