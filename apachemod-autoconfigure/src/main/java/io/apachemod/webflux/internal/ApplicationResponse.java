package io.apachemod.webflux.internal;

import java.nio.file.Path;
import java.util.function.Supplier;

import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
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
			return body.concatWith(Mono.fromSupplier(() -> Brigade.of(Bucket.eos())))
				.concatMap((brigade) -> brigade.hasEos() ? timed.pass(brigade).thenReturn(true)
						: timed.pass(brigade).cast(Boolean.class), 0)
				.next()
				.doOnCancel(timed::stop)
				.then()
				.onErrorResume((ex) -> timed.stop().then(Mono.error(ex)));
		});
	}

	@Override
	public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
		Pool pool = this.cycle.request().pool();
		return this.cycle
			.write((sink) -> Flux.from(body)
				.concatMap((part) -> BrigadeCodec.decode(part, pool)
					.concatMap((brigade) -> sink.pass(brigade.hasEos() ? Brigade.of(Bucket.flush()) : brigade), 0), 0)
				.then(Mono.defer(() -> sink.pass(Brigade.of(Bucket.eos())))));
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
