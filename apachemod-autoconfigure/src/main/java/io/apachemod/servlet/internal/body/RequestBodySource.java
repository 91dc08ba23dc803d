package io.apachemod.servlet.internal.body;

import java.io.EOFException;
import java.io.IOException;
import java.util.Arrays;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.BooleanSupplier;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.ServletRequest;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.scheduler.Schedulers;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.servlet.internal.thread.ContainerThread;

/** Reads the request's body from the container, a piece at a time. */
public final class RequestBodySource {

	private static final int PIECE = 16 * 1024;

	private final ServletRequest request;

	private final ContainerThread thread;

	private final BooleanSupplier open;

	private final Lock lock = new ReentrantLock();

	private volatile boolean begun;

	private volatile boolean ended;

	private volatile boolean nonBlocking;

	private volatile @Nullable MonoSink<Brigade> reader;

	/**
	 * @param open tells whether the container's request is still this client's
	 */
	public RequestBodySource(ServletRequest request, ContainerThread thread, BooleanSupplier open) {
		this.request = request;
		this.thread = thread;
		this.open = open;
	}

	public Mono<Brigade> next() {
		this.begun = true;
		if (!this.nonBlocking) {
			return this.thread.read(() -> {
				try {
					return Mono.just(read(this.request.getInputStream()));
				}
				catch (IOException ex) {
					throw new UnreadableBodyException(ex);
				}
			});
		}
		return Mono.create((sink) -> {
			this.reader = sink;
			// Even a read that does not wait for the client takes the container's locks
			if (Schedulers.isInNonBlockingThread() && this.open.getAsBoolean()) {
				this.request.getAsyncContext().start(this::proceed);
			}
			else {
				proceed();
			}
		});
	}

	private Brigade read(ServletInputStream in) throws IOException {
		// A web filter may have closed the stream at its end
		if (in.isFinished()) {
			this.ended = true;
			return Brigade.of(Bucket.eos());
		}
		byte[] piece = new byte[PIECE];
		int count = in.read(piece);
		this.ended = count < 0 || in.isFinished();
		return Brigade
			.of((count < 0) ? Bucket.eos() : Bucket.of((count == PIECE) ? piece : Arrays.copyOf(piece, count)));
	}

	/** Tells whether the last byte has been read. */
	public boolean hasEnded() {
		return this.ended;
	}

	/** Tells whether the filters may hold bytes that the container knows nothing of. */
	boolean hasBegun() {
		return this.begun;
	}

	/**
	 * Reads from now on only when the container says that it would not block.
	 * @param listener calls {@link #proceed()} whenever the container calls it
	 */
	void stopBlocking(ReadListener listener) throws IOException {
		this.nonBlocking = true;
		this.request.getInputStream().setReadListener(listener);
	}

	/** Answers the waiting reader, if that takes no blocking. */
	void proceed() {
		MonoSink<Brigade> reader;
		Brigade piece = null;
		Exception failure = null;
		this.lock.lock();
		try {
			reader = this.reader;
			if (reader == null) {
				return;
			}
			try {
				piece = readIfReady();
				if (piece == null) {
					return;
				}
			}
			catch (IOException | RuntimeException ex) {
				failure = ex;
			}
			this.reader = null;
		}
		finally {
			this.lock.unlock();
		}
		if (failure != null) {
			reader.error(failure);
		}
		else {
			reader.success(piece);
		}
	}

	private @Nullable Brigade readIfReady() throws IOException {
		if (!this.open.getAsBoolean()) {
			throw new EOFException("The request has ended");
		}
		ServletInputStream in = this.request.getInputStream();
		if (in.isFinished()) {
			return Brigade.of(Bucket.eos());
		}
		return in.isReady() ? read(in) : null;
	}

}
