package io.apachemod.bucket;

import java.io.Flushable;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.time.Duration;
import java.util.function.BooleanSupplier;

import org.jspecify.annotations.Nullable;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.util.Assert;

/**
 * Moves buckets from one thread to another, without copying those that own their bytes.
 * It has one sender and one receiver. Each end waits by a {@code Mono}, or blocks: with
 * {@code block()}, or as a stream.
 */
public final class Beam implements BrigadeSink {

	/** What any bucket counts as at least, so that markers and files are bounded too. */
	private static final int LEAST_WEIGHT = 64;

	private final long limit;

	private final Duration timeout;

	private final Listener listener;

	private final Brigade held = Brigade.of();

	private long weight;

	private long unconsumed;

	private boolean closed;

	private @Nullable Throwable failure;

	private Sinks.@Nullable Empty<Void> change;

	/** Creates a beam with no timeout and no listener. */
	public Beam(long limit) {
		this(limit, Duration.ZERO, new Listener() {
		});
	}

	/**
	 * Creates a beam.
	 * @param limit the bytes in memory past which the sender waits
	 * @param timeout the longest wait of either end, which then aborts the beam; zero for
	 * no limit
	 */
	public Beam(long limit, Duration timeout, Listener listener) {
		Assert.isTrue(limit >= 0 && !timeout.isNegative(), "'limit' and 'timeout' must not be negative");
		this.limit = limit;
		this.timeout = timeout;
		this.listener = listener;
	}

	/**
	 * Sends buckets, and completes when the beam is within its limit again. EOS closes
	 * it.
	 */
	@Override
	public Mono<Void> pass(Brigade brigade) {
		Brigade taken = brigade.takeAll();
		return Mono.defer(() -> {
			add(taken);
			return when(() -> this.weight <= this.limit);
		});
	}

	/**
	 * Sends EOS, unless the beam is closed or aborted. The receiver still gets what was
	 * sent.
	 */
	public void close() {
		synchronized (this) {
			if (this.closed || this.failure != null) {
				return;
			}
		}
		add(Brigade.of(Bucket.eos()));
	}

	private void add(Brigade brigade) {
		long bytes = bytesOf(brigade);
		boolean wasEmpty;
		synchronized (this) {
			if (this.failure != null) {
				return;
			}
			Assert.state(!this.closed || brigade.isEmpty(), "The beam is closed");
			wasEmpty = this.held.isEmpty() && !brigade.isEmpty();
			this.closed |= brigade.hasEos();
			brigade.forEach((bucket) -> this.weight += Math.max(LEAST_WEIGHT,
					(bucket instanceof MemoryBucket) ? bucket.length() : 0));
			this.held.concat(brigade);
		}
		this.listener.sent(bytes);
		if (wasEmpty) {
			this.listener.wasEmpty();
		}
		wake();
	}

	/**
	 * Gives all that has been sent, waiting for one bucket at least. After the end it
	 * gives EOS.
	 */
	public Mono<Brigade> receive() {
		return Mono.defer(() -> {
			long consumed;
			synchronized (this) {
				consumed = this.unconsumed;
				this.unconsumed = 0;
			}
			if (consumed > 0) {
				this.listener.consumed(consumed);
			}
			return when(() -> this.closed || !this.held.isEmpty()).then(Mono.fromSupplier(this::take));
		});
	}

	private Brigade take() {
		Brigade taken;
		long bytes;
		synchronized (this) {
			taken = (this.held.isEmpty() && this.failure == null) ? Brigade.of(Bucket.eos()) : this.held.takeAll();
			bytes = bytesOf(taken);
			this.weight = 0;
			this.unconsumed = bytes;
		}
		this.listener.received(bytes);
		wake();
		return taken;
	}

	/**
	 * Drops what is held, and fails both ends from now on. Either may call it, and the
	 * first reason stays.
	 */
	public void abort(Throwable reason) {
		synchronized (this) {
			if (this.failure == null) {
				this.failure = reason;
				this.held.clear();
			}
		}
		wake();
	}

	/** Returns the receiving end for blocking code. It drops markers. */
	public InputStream inputStream() {
		return inputStream(() -> {
		});
	}

	/**
	 * Returns the receiving end for blocking code.
	 * @param onFlush is flushed when the reader comes to a FLUSH
	 */
	public InputStream inputStream(Flushable onFlush) {
		return new BeamInputStream(this, onFlush);
	}

	/**
	 * Returns the sending end for blocking code. It gathers small writes. Closing it
	 * sends those, but does not {@link #close() close} the beam, so that code which fails
	 * in a {@code try} with resources leaves no body that looks whole.
	 */
	public OutputStream outputStream() {
		return new BeamOutputStream(this);
	}

	private Mono<Void> when(BooleanSupplier ready) {
		Mono<Void> changed;
		synchronized (this) {
			if (this.failure != null) {
				return Mono.error(this.failure);
			}
			if (ready.getAsBoolean()) {
				return Mono.empty();
			}
			this.change = (this.change != null) ? this.change : Sinks.empty();
			changed = this.change.asMono();
		}
		return (this.timeout.isZero() ? changed : changed.timeout(this.timeout).doOnError(this::abort))
			.then(Mono.defer(() -> when(ready)));
	}

	private void wake() {
		Sinks.Empty<Void> waiting;
		synchronized (this) {
			waiting = this.change;
			this.change = null;
		}
		if (waiting != null) {
			waiting.tryEmitEmpty();
		}
	}

	private static long bytesOf(Brigade brigade) {
		long bytes = 0;
		for (Bucket bucket : brigade) {
			bytes += Math.max(0, bucket.length());
		}
		return bytes;
	}

	/** Waits for an end of a beam, and throws as a stream does. */
	static <T> @Nullable T await(Mono<T> end) throws IOException {
		try {
			return end.block();
		}
		catch (RuntimeException ex) {
			throw new IOException("The stream was broken off", Exceptions.unwrap(ex));
		}
	}

	/** Is told what happens, in the thread of the end that acts. It must not block. */
	public interface Listener {

		/** The sender has added bytes. */
		default void sent(long bytes) {
		}

		/** The sender has added something to a beam that was empty. */
		default void wasEmpty() {
		}

		/** The receiver has taken bytes. */
		default void received(long bytes) {
		}

		/** The receiver is done with bytes, as it has come back for more. */
		default void consumed(long bytes) {
		}

	}

}
