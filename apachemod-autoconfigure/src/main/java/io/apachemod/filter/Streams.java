package io.apachemod.filter;

import java.io.EOFException;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.concurrent.CancellationException;

import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;
import reactor.util.context.ContextView;

import org.springframework.http.HttpStatusCode;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Beam;
import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeReader;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.ErrorBucket;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * Runs a handler or a filter that is plain blocking code. It gets a thread of its own,
 * which is interrupted when the request ends, and beams that hold 64 KB each way.
 */
public final class Streams {

	private static final int BEAM_LIMIT = 64 * 1024;

	private final Beam input = new Beam(BEAM_LIMIT);

	private final Beam output = new Beam(BEAM_LIMIT);

	/** Stops the feeding of work that has returned before the end of its input. */
	private final Throwable unwanted = new CancellationException("The rest of the input is not wanted");

	private final Sinks.Empty<Void> delivered = Sinks.empty();

	private final Pool pool;

	private final Work work;

	private boolean started;

	private Streams(Request request, Work work) {
		this.pool = request.pool();
		this.work = work;
	}

	/**
	 * Lets work read the request body and write the response, as in
	 * {@code Outcome.after(Streams.handle(..))}. It may set status and headers until its
	 * first write.
	 */
	public static Mono<Void> handle(Request request, Work work) {
		Streams streams = new Streams(request, work);
		return Mono.deferContextual((context) -> {
			streams.start(() -> streams.feedFrom(request.input(), context));
			return streams.pump(request.output());
		});
	}

	/**
	 * Makes an output filter, which is flushed when it reads past a FLUSH. Markers of
	 * other kinds are dropped.
	 */
	public static OutputFilter outputFilter(Request request, Work work) {
		return new Streams(request, work)::push;
	}

	/** Makes an input filter. */
	public static InputFilter inputFilter(Request request, Work work) {
		Streams streams = new Streams(request, work);
		return (upstream) -> Mono.deferContextual((context) -> {
			if (!streams.started) {
				streams.start(() -> streams.feedFrom(upstream, context));
			}
			return streams.output.receive();
		});
	}

	private Mono<Void> push(Brigade brigade, BrigadeSink next) {
		Brigade taken = brigade.takeAll();
		boolean last = taken.hasEos();
		return Mono.deferContextual((context) -> {
			if (taken.find(ErrorBucket.class::isInstance) instanceof ErrorBucket error) {
				throw new ResponseStatusException(HttpStatusCode.valueOf(error.status()));
			}
			if (!this.started) {
				start(() -> {
				});
				// Apart from this call, as output may come while the handler is silent
				pump(next).subscribe(null, this.delivered::tryEmitError, this.delivered::tryEmitEmpty,
						Context.of(context));
			}
			return taken.drain(this.input)
				.onErrorComplete((ex) -> ex == this.unwanted)
				.then(last ? this.delivered.asMono() : Mono.empty());
		}).doOnError(this::abort);
	}

	/**
	 * @param feed is run when the work first reads, so that a body which it does not want
	 * stays unread
	 */
	private void start(Runnable feed) {
		this.started = true;
		this.pool.onEnd(() -> abort(new EOFException("The request has ended")));
		OutputStream out = this.output.outputStream();
		InputStream in = new OnFirstRead(this.input.inputStream(out), feed);
		this.pool.blocking(() -> {
			this.work.run(in, out);
			this.input.abort(this.unwanted);
			out.close();
			this.output.close();
			return null;
		}).subscribe(null, this::abort);
	}

	private void feedFrom(BrigadeReader reader, ContextView context) {
		Disposable feeding = reader.stream().concatMap(this.input::pass, 0).onErrorResume((ex) -> {
			if (ex != this.unwanted) {
				abort(ex);
			}
			return Mono.empty();
		}).contextWrite(context).subscribe();
		this.pool.ifAlive(() -> this.pool.onEnd(feeding::dispose));
	}

	private Mono<Void> pump(BrigadeSink sink) {
		return this.output.receive().flatMap((brigade) -> {
			boolean last = brigade.hasEos();
			return sink.pass(brigade).thenReturn(last);
		}).repeat().filter(Boolean::booleanValue).next().then().doOnError(this::abort);
	}

	/**
	 * The output first, so that work which swallows the failure of its input cannot end
	 * the body.
	 */
	private void abort(Throwable reason) {
		this.output.abort(reason);
		this.input.abort(reason);
	}

	/** Blocking code between two streams. */
	@FunctionalInterface
	public interface Work {

		/**
		 * Does the whole job. The body ends when this returns, and fails if it throws.
		 * Neither stream needs closing.
		 */
		void run(InputStream in, OutputStream out) throws Exception;

	}

	private static final class OnFirstRead extends FilterInputStream {

		private @Nullable Runnable action;

		OnFirstRead(InputStream in, Runnable action) {
			super(in);
			this.action = action;
		}

		private InputStream begun() {
			Runnable action = this.action;
			this.action = null;
			if (action != null) {
				action.run();
			}
			return this.in;
		}

		@Override
		public int read() throws IOException {
			return begun().read();
		}

		@Override
		public int read(byte[] target, int offset, int length) throws IOException {
			return begun().read(target, offset, length);
		}

		@Override
		public long skip(long count) throws IOException {
			return begun().skip(count);
		}

	}

}
