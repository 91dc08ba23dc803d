package io.apachemod.support.internal.net;

import java.io.EOFException;
import java.util.concurrent.atomic.AtomicReference;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;

/**
 * A connection that has switched protocols, and now carries plain bytes both ways. It
 * takes one read and one write at a time, and reads only when it is asked to.
 */
public abstract class ByteStream {

	/** The most bytes that one read of a container's socket gives. */
	protected static final int PIECE = 16 * 1024;

	private final AtomicReference<@Nullable MonoSink<byte[]>> reader = new AtomicReference<>();

	private final AtomicReference<@Nullable MonoSink<Void>> writer = new AtomicReference<>();

	private final AtomicReference<byte @Nullable []> unsent = new AtomicReference<>();

	private volatile boolean closing;

	private volatile boolean ended;

	/** Gives the next bytes, or nothing once the connection has ended, however it did. */
	public final Mono<byte[]> read() {
		return Mono.create((sink) -> {
			this.reader.set(sink);
			proceed();
		});
	}

	/** Completes when the socket has taken the bytes. */
	public final Mono<Void> write(byte[] bytes) {
		return Mono.create((sink) -> {
			this.writer.set(sink);
			this.unsent.set(bytes);
			proceed();
		});
	}

	public final void close() {
		this.closing = true;
		proceed();
	}

	private void proceed() {
		if (this.ended) {
			ended();
		}
		else {
			wake();
		}
	}

	/** Has the connection see to what is asked of it, in a thread of its own. */
	protected abstract void wake();

	protected final boolean isClosing() {
		return this.closing;
	}

	protected final boolean wantsBytes() {
		return this.reader.get() != null;
	}

	protected final void received(byte[] bytes) {
		MonoSink<byte[]> sink = this.reader.getAndSet(null);
		if (sink != null) {
			sink.success(bytes);
		}
	}

	/** Returns the bytes of a write that has not begun. {@link #sent} ends it. */
	protected final byte @Nullable [] takeUnsent() {
		return this.unsent.getAndSet(null);
	}

	protected final void sent() {
		MonoSink<Void> sink = this.writer.getAndSet(null);
		if (sink != null) {
			sink.success();
		}
	}

	/** Ends the read and fails the write, now and from now on. */
	protected final void ended() {
		this.ended = true;
		MonoSink<Void> write = this.writer.getAndSet(null);
		if (write != null) {
			write.error(new EOFException("The connection has closed"));
		}
		MonoSink<byte[]> read = this.reader.getAndSet(null);
		if (read != null) {
			read.success();
		}
	}

}
