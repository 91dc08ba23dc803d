package io.apachemod.servlet.internal.response;

import java.io.EOFException;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Objects;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.MonoSink;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.thread.ContainerThread;

/** Writes what has passed the output filters to the container's response. */
public final class ResponseSender {

	private static final int LARGEST_PIECE = 64 * 1024;

	private final NativeExchange server;

	private final ContainerHeaders headers;

	private final ContainerThread thread;

	private volatile boolean begun;

	private volatile boolean lost;

	private volatile boolean nonBlocking;

	private @Nullable ServletOutputStream out;

	private boolean hasLength;

	private boolean hasData;

	private boolean headersDue;

	private volatile @Nullable Pending pending;

	/** Whether the response is to end though its handler goes on. */
	private volatile boolean early;

	private volatile boolean closed;

	/** Completes behind the latest write that has a thread of its own. */
	private volatile Mono<Void> writtenAside = Mono.empty();

	private final Lock lock = new ReentrantLock();

	public ResponseSender(NativeExchange server, ContainerHeaders headers, ContainerThread thread) {
		this.server = server;
		this.headers = headers;
		this.thread = thread;
	}

	public boolean hasBegun() {
		return this.begun;
	}

	/** Tells whether a write that holds no thread is waiting for the client. */
	public boolean isWaiting() {
		return this.pending != null;
	}

	public boolean hasLostClient() {
		return this.lost;
	}

	/**
	 * The bytes are written only on subscription, when the engine holds no monitor.
	 * @param last whether the container is about to end the response anyway
	 */
	public Mono<Void> send(Brigade brigade, int status, boolean last) {
		this.begun = true;
		if (waitsForReadiness(brigade)) {
			return this.thread.run(() -> sendWhenReady(brigade, status));
		}
		if (this.nonBlocking) {
			return Mono.create((sink) -> {
				this.pending = new Pending(brigade, status, sink);
				// Even a write that does not wait for the client takes the container's
				// locks
				if (Schedulers.isInNonBlockingThread()) {
					this.server.request().getAsyncContext().start(this::proceed);
				}
				else {
					proceed();
				}
			});
		}
		return this.thread.run(() -> {
			try {
				write(brigade, status, last);
				return Mono.empty();
			}
			catch (IOException ex) {
				this.lost = true;
				throw ex;
			}
		});
	}

	/**
	 * Sends a part of a body that others read too, so the handler's thread must not wait
	 * for this client.
	 * @param early whether the response may end before its handler does
	 */
	public Mono<Void> sendAside(Brigade brigade, int status, boolean early) {
		this.early = early;
		if (waitsForReadiness(brigade) || this.nonBlocking) {
			return send(brigade, status, false);
		}
		this.begun = true;
		Mono<Void> head = (this.out != null) ? Mono.empty() : this.thread.run(() -> {
			open(status);
			return Mono.empty();
		});
		return head.then(Mono.defer(() -> {
			Sinks.Empty<Void> written = Sinks.empty();
			this.writtenAside = written.asMono();
			return this.thread.writeAside(() -> writeAside(brigade)).doFinally((signal) -> written.tryEmitEmpty());
		}));
	}

	private Mono<Void> writeAside(Brigade brigade) throws IOException {
		try {
			OutputStream out = this.server.streamBesideHandler();
			boolean ends = brigade.hasEos();
			sendHeadersIfDue(out);
			while (!brigade.isEmpty()) {
				if (this.closed || this.thread.isClosed()) {
					throw new EOFException("The request has ended");
				}
				writePiece(brigade, out);
			}
			out.flush();
			if (ends && (this.early || !this.hasLength)) {
				out.close();
				this.closed = this.early;
			}
			return Mono.empty();
		}
		catch (IOException ex) {
			this.lost = true;
			throw ex;
		}
	}

	/**
	 * A head alone need not, and must not: with a write listener, Tomcat's HTTP/2 sends a
	 * frame of data for a response that can have none.
	 */
	private boolean waitsForReadiness(Brigade brigade) {
		return this.thread.isShared() && !(this.out == null && brigade.hasEos() && brigade.length() == 0);
	}

	private Mono<Void> sendWhenReady(Brigade brigade, int status) throws IOException {
		if (!this.nonBlocking) {
			open(status);
			stopBlocking(new WriteListener() {

				@Override
				public void onWritePossible() {
					proceed();
				}

				@Override
				public void onError(Throwable ex) {
					fail(ex);
				}

			});
		}
		return Mono.create((sink) -> {
			this.pending = new Pending(brigade, status, sink);
			proceed();
		});
	}

	private void write(Brigade brigade, int status, boolean last) throws IOException {
		if (this.out == null && this.server.isUpgraded()) {
			this.headers.lend();
			return;
		}
		ServletOutputStream out = open(status);
		boolean ends = brigade.hasEos();
		sendHeadersIfDue(out);
		while (!brigade.isEmpty()) {
			writePiece(brigade, out);
		}
		// Left to end a 304 by itself, Jetty would give it a length
		if (!ends || status == 304 || (this.hasLength ? !last : !this.hasData)) {
			out.flush();
		}
		if (ends && !this.hasLength && !last) {
			out.close();
		}
	}

	/** Leaves a 101 to the container, which sends it when it gives up the connection. */
	public Mono<Void> sendSwitch() {
		this.begun = true;
		return this.thread.run(() -> {
			this.server.response().setStatus(HttpServletResponse.SC_SWITCHING_PROTOCOLS);
			this.headers.lend();
			return Mono.empty();
		});
	}

	private ServletOutputStream open(int status) throws IOException {
		this.server.resume();
		if (this.out == null) {
			this.headers.apply(status);
			this.hasLength = this.server.response().containsHeader(HttpHeaders.CONTENT_LENGTH) || status == 204
					|| status == 304;
			this.headersDue = this.server.response().getTrailerFields() != null;
			this.out = this.server.response().getOutputStream();
		}
		return this.out;
	}

	/**
	 * Given all of a response at once, Jetty's HTTP/2 sends the trailers behind the first
	 * frame of the body, and so cuts it short.
	 */
	private void sendHeadersIfDue(OutputStream out) throws IOException {
		if (this.headersDue) {
			this.headersDue = false;
			out.flush();
		}
	}

	private void writePiece(Brigade brigade, OutputStream out) throws IOException {
		byte[] piece = brigade.take(Math.min(LARGEST_PIECE, Math.max(1, brigade.length()))).flatten();
		if (piece.length == 0) {
			brigade.clear();
			return;
		}
		this.hasData = true;
		out.write(piece);
	}

	/** Writes from now on only when the container says that it would not block. */
	void stopBlocking(WriteListener listener) throws IOException {
		this.nonBlocking = true;
		this.server.response().getOutputStream().setWriteListener(listener);
	}

	/** Writes as much as the container takes without blocking. */
	void proceed() {
		Pending work;
		Exception failure = null;
		this.lock.lock();
		try {
			work = this.pending;
			try {
				if (work == null || !writeWhileReady(work)) {
					return;
				}
			}
			catch (IOException | RuntimeException ex) {
				failure = ex;
			}
			this.pending = null;
		}
		finally {
			this.lock.unlock();
		}
		if (failure != null) {
			this.lost = true;
			Objects.requireNonNull(work).sink.error(failure);
		}
		else {
			Objects.requireNonNull(work).sink.success();
		}
	}

	private boolean writeWhileReady(Pending work) throws IOException {
		ServletOutputStream out = open(work.status);
		while (out.isReady()) {
			if (this.headersDue) {
				sendHeadersIfDue(out);
			}
			else if (!work.brigade.isEmpty()) {
				writePiece(work.brigade, out);
			}
			else if (work.flushes) {
				work.flushes = false;
				out.flush();
			}
			else {
				if (work.ends && this.early) {
					out.close();
					this.closed = true;
				}
				return true;
			}
		}
		return false;
	}

	public void fail(Throwable ex) {
		this.lost = true;
		Pending work = this.pending;
		this.pending = null;
		if (work != null) {
			work.sink.error(ex);
		}
	}

	/** Breaks the connection, behind what has been written. */
	public Mono<Void> abort() {
		return this.writtenAside.then(this.thread.<Void>run(() -> {
			// An early answer is whole, whatever becomes of its handler
			if (!this.closed) {
				this.closed = true;
				this.thread.awaitWrite();
				this.server.abort(!this.lost);
			}
			return Mono.empty();
		})).onErrorComplete();
	}

	private static final class Pending {

		private final Brigade brigade;

		private final int status;

		private final boolean ends;

		private final MonoSink<Void> sink;

		/**
		 * Even at the end: Tomcat's HTTP/2 never sends what has to wait for the client's
		 * window once the request is complete.
		 */
		private boolean flushes = true;

		Pending(Brigade brigade, int status, MonoSink<Void> sink) {
			this.brigade = brigade;
			this.status = status;
			this.ends = brigade.hasEos();
			this.sink = sink;
		}

	}

}
