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
import io.apachemod.engine.internal.HeaderLedger;

/**
 * The response as a controller gets it. It tells the ledger when the controller's turn
 * with the headers ends.
 */
class HandlerResponse extends ServerHttpResponseDecorator implements BrigadeOutput {

	private final HeaderLedger ledger;

	private HandlerResponse(ServerHttpResponse delegate, HeaderLedger ledger) {
		super(delegate);
		this.ledger = ledger;
	}

	static ServerHttpResponse over(ServerHttpResponse delegate, HeaderLedger ledger) {
		return (delegate instanceof ZeroCopyHttpOutputMessage) ? new ZeroCopy(delegate, ledger)
				: new HandlerResponse(delegate, ledger);
	}

	@Override
	public void beforeCommit(Supplier<? extends Mono<Void>> action) {
		super.beforeCommit(() -> {
			this.ledger.handlerTurn();
			return action.get().doOnTerminate(this.ledger::outerTurn);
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
				this.ledger.outerTurn();
			}
			return write.get();
		});
	}

	private static final class ZeroCopy extends HandlerResponse implements ZeroCopyHttpOutputMessage {

		ZeroCopy(ServerHttpResponse delegate, HeaderLedger ledger) {
			super(delegate, ledger);
		}

		@Override
		public Mono<Void> writeWith(Path file, long position, long count) {
			return handOver(() -> ((ZeroCopyHttpOutputMessage) getDelegate()).writeWith(file, position, count));
		}

	}

}
