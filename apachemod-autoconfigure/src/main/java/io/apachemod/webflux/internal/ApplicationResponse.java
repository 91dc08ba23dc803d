package io.apachemod.webflux.internal;

import java.nio.file.Path;
import java.util.function.Function;
import java.util.function.Supplier;

import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.HttpMethod;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.pool.Pool;
import io.apachemod.webflux.internal.codec.BrigadeOutput;

/**
 * The response as the application gets it: whatever is written goes through the output
 * filters.
 */
final class ApplicationResponse extends ServerHttpResponseDecorator
		implements ZeroCopyHttpOutputMessage, BrigadeOutput {

	private final RequestCycle cycle;

	private final BeforeCommitActions commitActions;

	private final ReactiveTransport transport;

	ApplicationResponse(ServerHttpResponse delegate, ReactiveTransport transport, BeforeCommitActions commitActions) {
		super(delegate);
		this.transport = transport;
		this.cycle = transport.cycle();
		this.commitActions = commitActions;
	}

	ReactiveTransport transport() {
		return this.transport;
	}

	/**
	 * The response below learns of it only with the first bytes, and that of a subrequest
	 * never.
	 */
	@Override
	public boolean isCommitted() {
		return this.transport.isCommitted();
	}

	@Override
	public void beforeCommit(Supplier<? extends Mono<Void>> action) {
		this.commitActions.add(action);
	}

	@Override
	public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
		Pool pool = this.cycle.request().pool();
		if (body instanceof Mono<? extends DataBuffer> single) {
			return single.onErrorResume((ex) -> this.cycle.write((sink) -> Mono.error(ex)).then(Mono.empty()))
				.flatMap((buffer) -> {
					Brigade whole = BrigadeCodec.decode(buffer, pool).add(Bucket.eos());
					return this.cycle.write((sink) -> sink.pass(whole));
				})
				// A method reference would bind to a superclass that Framework 7.0 lacks
				.doOnDiscard(DataBuffer.class, (buffer) -> DataBufferUtils.release(buffer));
		}
		return writeBrigades(BrigadeCodec.decode(body, pool));
	}

	@Override
	public boolean takesBrigades() {
		return true;
	}

	@Override
	public Mono<Void> writeBrigades(Flux<Brigade> body) {
		return this.cycle.write((sink) -> {
			TimedFlush timed = new TimedFlush(sink, this.cycle);
			return inTurn(body.concatWith(Mono.fromSupplier(() -> Brigade.of(Bucket.eos()))),
					(brigade) -> brigade.hasEos() ? timed.pass(brigade).thenReturn(true)
							: timed.pass(brigade).cast(Boolean.class))
				.next()
				.doOnCancel(timed::stop)
				.then()
				.onErrorResume((ex) -> timed.stop().then(flushAndFail(sink, ex)));
		});
	}

	@Override
	public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
		if (HttpMethod.HEAD.equals(this.cycle.request().method())) {
			// As in Spring, such a stream is never begun. The FLUSH tells the filters
			// that its length is open
			return this.cycle.write((sink) -> sink.pass(Brigade.of(Bucket.flush())).then(end(sink)));
		}
		Pool pool = this.cycle.request().pool();
		// The cache has made a GET of this HEAD, whose answer must not wait for an item
		Flux<Publisher<? extends DataBuffer>> parts = HttpMethod.HEAD.equals(this.transport.head().method())
				? Flux.concat(Mono.just(Mono.empty()), body) : Flux.from(body);
		return this.cycle.write((sink) -> inTurn(parts,
				(part) -> inTurn(BrigadeCodec.decode(part, pool),
						(brigade) -> sink.pass(brigade.hasEos() ? Brigade.of(Bucket.flush()) : brigade)))
			.onErrorResume((ex) -> flushAndFail(sink, ex))
			.then(end(sink)));
	}

	/**
	 * Makes a stream's failure wait for its turn. Left to concatMap, it would cancel the
	 * item that is still on its way.
	 */
	private static <T, R> Flux<R> inTurn(Flux<T> items, Function<T, Publisher<R>> pass) {
		return items.map(pass).onErrorResume((ex) -> Mono.just(Mono.error(ex))).concatMap(Function.identity(), 0);
	}

	private static Mono<Void> end(BrigadeSink sink) {
		return Mono.defer(() -> sink.pass(Brigade.of(Bucket.eos())));
	}

	/**
	 * Once it is too late for an error page, the client gets all that came before the
	 * failure, also what the filters hold.
	 */
	private Mono<Void> flushAndFail(BrigadeSink sink, Throwable ex) {
		return Mono.defer(() -> isCommitted() ? sink.pass(Brigade.of(Bucket.flush())) : Mono.<Void>empty())
			.onErrorComplete()
			.then(Mono.error(ex));
	}

	@Override
	public Mono<Void> writeWith(Path file, long position, long count) {
		return this.cycle.write((sink) -> sink.pass(Brigade.of(Bucket.file(file, position, count), Bucket.eos())));
	}

	@Override
	public Mono<Void> setComplete() {
		return Step.of(this.cycle::complete);
	}

}
