package io.apachemod.webflux.internal;

import org.reactivestreams.Publisher;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.http.server.reactive.AbstractServerHttpResponse;

/**
 * Holds a subrequest's status and headers, which go nowhere. Its body never gets this
 * far.
 */
final class SubrequestResponse extends AbstractServerHttpResponse {

	SubrequestResponse(DataBufferFactory buffers) {
		super(buffers);
	}

	@Override
	@SuppressWarnings("TypeParameterUnusedInFormals")
	public <T> T getNativeResponse() {
		throw new IllegalStateException("A subrequest has no connection of its own");
	}

	@Override
	protected Mono<Void> writeWithInternal(Publisher<? extends DataBuffer> body) {
		return Mono.error(new IllegalStateException("A subrequest is written through its filters"));
	}

	@Override
	protected Mono<Void> writeAndFlushWithInternal(Publisher<? extends Publisher<? extends DataBuffer>> body) {
		return writeWithInternal(Mono.empty());
	}

	@Override
	protected void applyStatusCode() {
	}

	@Override
	protected void applyHeaders() {
	}

	@Override
	protected void applyCookies() {
	}

}
