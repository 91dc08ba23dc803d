package io.apachemod.webflux.internal;

import java.nio.file.Path;
import java.util.function.Supplier;

import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.webflux.internal.codec.BrigadeOutput;

/**
 * The response as a controller gets it. It tells the cycle when the controller's turn
 * with the headers ends.
 */
class HandlerResponse extends ServerHttpResponseDecorator implements BrigadeOutput {

	private final RequestCycle cycle;

	private HandlerResponse(ServerHttpResponse delegate, RequestCycle cycle) {
		super(delegate);
		this.cycle = cycle;
	}

	static ServerHttpResponse over(ServerHttpResponse delegate, RequestCycle cycle) {
		return (delegate instanceof ZeroCopyHttpOutputMessage) ? new ZeroCopy(delegate, cycle)
				: new HandlerResponse(delegate, cycle);
	}

	@Override
	public void beforeCommit(Supplier<? extends Mono<Void>> action) {
		super.beforeCommit(() -> {
			this.cycle.beginHandlerHeaders();
			return action.get().doOnTerminate(this.cycle::endHandlerHeaders);
		});
	}

	@Override
	public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
		return handOver(() -> super.writeWith(body));
	}

	@Override
	public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
		return handOver(() -> super.writeAndFlushWith(body));
	}

	@Override
	public Mono<Void> setComplete() {
		return handOver(super::setComplete);
	}

	@Override
	public boolean takesBrigades() {
		return getDelegate() instanceof BrigadeOutput;
	}

	@Override
	public Mono<Void> writeBrigades(Flux<Brigade> body) {
		return handOver(() -> ((BrigadeOutput) getDelegate()).writeBrigades(body));
	}

	final Mono<Void> handOver(Supplier<Mono<Void>> write) {
		return Step.of(() -> {
			if (!isCommitted()) {
				this.cycle.endHandlerHeaders();
			}
			return write.get();
		});
	}

	private static final class ZeroCopy extends HandlerResponse implements ZeroCopyHttpOutputMessage {

		ZeroCopy(ServerHttpResponse delegate, RequestCycle cycle) {
			super(delegate, cycle);
		}

		@Override
		public Mono<Void> writeWith(Path file, long position, long count) {
			return handOver(() -> ((ZeroCopyHttpOutputMessage) getDelegate()).writeWith(file, position, count));
		}

	}

}
