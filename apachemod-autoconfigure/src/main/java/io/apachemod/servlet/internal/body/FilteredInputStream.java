package io.apachemod.servlet.internal.body;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Objects;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.ServletRequest;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.servlet.internal.thread.ContainerThread;

/**
 * What comes out of the input filters, as a stream. Where they refuse the body, a read
 * throws their unchecked exception, since Spring would make a 400 of any
 * {@link IOException} whatever status it has.
 */
final class FilteredInputStream extends ServletInputStream {

	private final ServletRequest request;

	private final RequestCycle cycle;

	private final ContainerThread thread;

	private final RequestBodySource source;

	private volatile Piece piece = new Piece(ByteBuffer.allocate(0), false);

	private volatile @Nullable NonBlockingInput nonBlocking;

	private volatile @Nullable RuntimeException refusal;

	FilteredInputStream(ServletRequest request, RequestCycle cycle, ContainerThread thread, RequestBodySource source) {
		this.request = request;
		this.cycle = cycle;
		this.thread = thread;
		this.source = source;
	}

	@Override
	public int read() throws IOException {
		return fill() ? this.piece.bytes.get() & 0xff : -1;
	}

	@Override
	public int read(byte[] bytes, int offset, int length) throws IOException {
		Objects.checkFromIndexSize(offset, length, bytes.length);
		if (length == 0) {
			return 0;
		}
		if (!fill()) {
			return -1;
		}
		int count = Math.min(length, available());
		this.piece.bytes.get(bytes, offset, count);
		return count;
	}

	@Override
	public int read(ByteBuffer buffer) throws IOException {
		if (!buffer.hasRemaining()) {
			return 0;
		}
		if (!fill()) {
			return -1;
		}
		byte[] bytes = new byte[Math.min(buffer.remaining(), available())];
		this.piece.bytes.get(bytes);
		int start = buffer.position();
		buffer.put(bytes).limit(buffer.position()).position(start);
		return bytes.length;
	}

	/** Tells whether there is a byte to read. */
	private boolean fill() throws IOException {
		if (this.nonBlocking != null) {
			Assert.state(isReady() || isFinished(), "A non-blocking read must wait until isReady() is true");
		}
		while (needsMore()) {
			requireAccepted();
			try {
				this.thread.await(pull());
			}
			catch (UnreadableBodyException ex) {
				throw ex.original();
			}
			catch (RuntimeException ex) {
				this.refusal = ex;
				throw ex;
			}
		}
		return available() > 0;
	}

	/** Replaces the piece that has been read with the next. */
	Mono<?> pull() {
		// An internal redirect may have added filters since the last
		return Objects.requireNonNull(this.cycle.input()).next().doOnNext((brigade) -> {
			this.piece = new Piece(ByteBuffer.wrap(brigade.flatten()), brigade.hasEos());
			brigade.clear();
		});
	}

	boolean needsMore() {
		Piece piece = this.piece;
		return !piece.bytes.hasRemaining() && !piece.last;
	}

	boolean isRefused() {
		return this.refusal != null;
	}

	/** Throws what the filters have refused the body with, if they have. */
	void requireAccepted() {
		RuntimeException refusal = this.refusal;
		if (refusal != null) {
			throw refusal;
		}
	}

	@Override
	public int available() {
		return this.piece.bytes.remaining();
	}

	@Override
	public boolean isFinished() {
		Piece piece = this.piece;
		return piece.last && !piece.bytes.hasRemaining();
	}

	@Override
	public boolean isReady() {
		NonBlockingInput input = this.nonBlocking;
		return input == null || input.isReady();
	}

	@Override
	public void setReadListener(ReadListener listener) {
		Objects.requireNonNull(listener, "listener");
		Assert.state(this.nonBlocking == null, "A ReadListener has been set already");
		Assert.state(this.request.isAsyncStarted(), "A ReadListener needs a request that is asynchronous");
		NonBlockingInput input = new NonBlockingInput(listener, this, this.source, this.request, this.thread.context());
		this.nonBlocking = input;
		try {
			input.start();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private record Piece(ByteBuffer bytes, boolean last) {
	}

}
