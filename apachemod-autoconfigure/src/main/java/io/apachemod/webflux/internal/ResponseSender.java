package io.apachemod.webflux.internal;

import java.io.EOFException;
import java.nio.channels.FileChannel;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.ServerHttpResponse;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.pool.Pool;
import io.apachemod.webflux.internal.server.NativeExchange;
import io.apachemod.webflux.internal.server.NativeResponse;

/**
 * Writes brigades to the server's response: a whole body at once, and any other as a
 * stream that the server pulls.
 */
final class ResponseSender {

	/**
	 * Reactor Netty asks for buffers by number, so their size is what bounds the memory
	 * behind a slow client.
	 */
	private static final int LARGEST_PIECE = 16 * 1024;

	/** After so many bytes, a stream waits for its client. */
	private static final int BURST = 128 * 1024;

	/** Netty copies a whole body to direct memory, and keeps it until all has left. */
	private static final int LARGEST_WHOLE = 512 * 1024;

	private final ServerHttpResponse response;

	private final NativeExchange server;

	private final @Nullable NativeResponse nativeResponse;

	private final Context outerContext;

	private volatile boolean begun;

	private final Sinks.Empty<Void> written = Sinks.empty();

	private @Nullable Stream stream;

	/**
	 * @param nativeResponse the same response, unless a decorator is around it
	 * @param outerContext that of whoever may have given the response actions of its own
	 */
	ResponseSender(ServerHttpResponse response, NativeExchange server, @Nullable NativeResponse nativeResponse,
			Context outerContext) {
		this.nativeResponse = nativeResponse;
		this.outerContext = outerContext;
		this.response = response;
		this.server = server;
	}

	boolean hasBegun() {
		return this.begun;
	}

	/** Completes when the server says that it has taken a stream. */
	Mono<Void> written() {
		return this.written.asMono();
	}

	/**
	 * @param lateActions whether the response holds actions that need the application's
	 * context
	 */
	Mono<Void> send(Brigade brigade, Pool pool, boolean lateActions) {
		this.begun = true;
		// From another thread, a write could race with the end of the response
		return this.server.onEventLoop(() -> pool.isAlive() ? write(brigade, pool, lateActions)
				: Mono.error(new EOFException("The request has ended")));
	}

	/**
	 * Fails a stream behind its last piece, and completes when the server has written
	 * what came before.
	 */
	Mono<Void> breakOff() {
		return !this.server.hasServer() ? Mono.empty() : this.server.onEventLoop(() -> {
			Stream stream = this.stream;
			if (stream == null || !this.server.isOpen()) {
				return Mono.empty();
			}
			stream.breakOff();
			return written().onErrorComplete();
		});
	}

	private Mono<Void> write(Brigade brigade, Pool pool, boolean lateActions) {
		if (this.stream != null) {
			return this.stream.send(brigade);
		}
		if (brigade.hasEos()
				&& (brigade.length() <= LARGEST_WHOLE || !brigade.isInMemory() || !this.server.hasServer())) {
			return sendWhole(brigade, lateActions);
		}
		HttpHeaders headers = this.response.getHeaders();
		if (this.server.protocol().equals("HTTP/1.0") && !headers.containsHeader(HttpHeaders.CONTENT_LENGTH)) {
			// Reactor Netty would send chunks, which such a client takes for the body
			headers.remove(HttpHeaders.TRANSFER_ENCODING);
			headers.setConnection("close");
		}
		return Mono.deferContextual((context) -> {
			this.stream = new Stream(context, pool);
			return this.stream.send(brigade);
		});
	}

	private Mono<Void> sendWhole(Brigade body, boolean lateActions) {
		NativeResponse direct = this.nativeResponse;
		if (body.first() instanceof FileBucket file && this.response instanceof ZeroCopyHttpOutputMessage zeroCopy) {
			FileChannel open = file.channel();
			return this.server.corked((open == null) ? zeroCopy.writeWith(file.path(), file.position(), file.length())
					: commitAnd(lateActions,
							() -> Objects.requireNonNull(direct).sendFile(open, file.position(), file.length())));
		}
		Supplier<DataBuffer> bytes = () -> BrigadeCodec.join(body, this.response.bufferFactory());
		if (body.length() == 0) {
			return this.response.setComplete();
		}
		return (direct != null) ? commitAnd(lateActions, () -> direct.sendWhole(bytes.get()))
				: this.response.writeWith(Mono.fromSupplier(bytes));
	}

	/**
	 * On Reactor Netty, completing only hands over the status and the headers. Writing
	 * past Spring spares a dozen operators.
	 */
	private Mono<Void> commitAnd(boolean lateActions, Supplier<Mono<Void>> send) {
		Mono<Void> commit = lateActions ? this.response.setComplete()
				: Step.of(() -> Step.begin(this.response.setComplete(), this.outerContext));
		return Step.inTurn(commit, () -> Step.begin(send.get(), this.outerContext));
	}

	private record Piece(Brigade brigade, Sinks.Empty<Void> taken) {
	}

	private final class Stream {

		// Passes never overlap, so the sink needs no guard
		private final Sinks.Many<Piece> pieces = Sinks.unsafe().many().unicast().onBackpressureBuffer();

		private final Sinks.Empty<Void> lost = Sinks.empty();

		private volatile boolean complete;

		private long inBurst;

		/** Whether all that is left of the body is at hand. */
		private volatile boolean ending;

		Stream(ContextView context, Pool pool) {
			ServerHttpResponse response = ResponseSender.this.response;
			Flux<Flux<DataBuffer>> parts = this.pieces.asFlux()
				.map(this::buffers)
				.doOnCancel(() -> this.lost.tryEmitError(new EOFException("The client has left")));
			// On Reactor Netty, only the pieces that ask for it are flushed at once
			Mono<Void> write = ResponseSender.this.server.hasServer()
					? response.writeWith(parts.concatMap(Function.identity(), 0)) : response.writeAndFlushWith(parts);
			Sinks.Empty<Void> written = ResponseSender.this.written;
			Disposable writing = write.doOnSuccess((done) -> written.tryEmitEmpty())
				.doOnError(this.lost::tryEmitError)
				.doOnError(written::tryEmitError)
				// Telling the sinks ends the request, and so cancels this; an error after
				// that would be logged as dropped
				.onErrorComplete()
				.contextWrite(context)
				.subscribe();
			Runnable end = () -> {
				writing.dispose();
				breakOff();
			};
			if (pool.ifAlive(() -> pool.onEnd(end::run)) == null) {
				end.run();
			}
		}

		void breakOff() {
			if (!this.complete) {
				this.complete = true;
				this.pieces.tryEmitError(new EOFException("The response was broken off"));
			}
		}

		Mono<Void> send(Brigade brigade) {
			this.ending = brigade.hasEos();
			return (brigade.length() <= BURST || !ResponseSender.this.server.hasServer()) ? sendPiece(brigade)
					: Mono.defer(() -> sendPiece(brigade.take(BURST))).repeat(() -> !brigade.isEmpty()).then();
		}

		private Mono<Void> sendPiece(Brigade brigade) {
			boolean last = brigade.hasEos();
			this.inBurst += brigade.length();
			Piece piece = new Piece(brigade, Sinks.empty());
			this.pieces.tryEmitNext(piece);
			if (last) {
				this.complete = true;
				this.pieces.tryEmitComplete();
				return written();
			}
			Mono<Void> taken = piece.taken().asMono();
			if (this.inBurst >= BURST) {
				this.inBurst = 0;
				taken = taken.then(ResponseSender.this.server.roomToWrite(!this.ending));
			}
			else if (this.inBurst > LARGEST_PIECE) {
				// Each of a thousand stalled clients would otherwise hold a whole burst
				taken = taken.then(ResponseSender.this.server.roomToWrite(false));
			}
			return Mono.firstWithSignal(taken, this.lost.asMono());
		}

		private Flux<DataBuffer> buffers(Piece piece) {
			DataBufferFactory factory = ResponseSender.this.response.bufferFactory();
			Brigade brigade = piece.brigade();
			boolean urgent = brigade.hasFlush() || this.ending;
			for (Bucket bucket : brigade) {
				Bucket rest = bucket;
				while (rest.length() > LARGEST_PIECE) {
					rest = rest.split(LARGEST_PIECE);
				}
			}
			// Spring sends the headers with the first buffer, so a FLUSH with no data
			// needs an empty one
			Flux<DataBuffer> buffers = (brigade.length() == 0 && !ResponseSender.this.response.isCommitted())
					? Mono.fromSupplier(() -> factory.wrap(new byte[0])).flux() : BrigadeCodec.encode(brigade, factory);
			return buffers.doOnComplete(() -> {
				if (urgent) {
					ResponseSender.this.server.flush();
				}
				piece.taken().tryEmitEmpty();
			});
		}

	}

}
