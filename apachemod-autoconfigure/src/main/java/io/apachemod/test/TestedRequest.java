package io.apachemod.test;

import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.function.Consumer;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.mock.http.server.reactive.MockServerHttpResponse;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.request.Request;

/** One request, and the checks of how it ended. */
final class TestedRequest {

	private static final Duration PATIENCE = Duration.ofSeconds(30);

	final WatchedBuffers buffers = new WatchedBuffers();

	Consumer<Request> placing = (request) -> {
	};

	@Nullable Function<Request, Mono<Void>> handling;

	private final String subject;

	private final Sinks.Empty<Void> ended = Sinks.empty();

	private volatile @Nullable Request request;

	TestedRequest(String subject) {
		this.subject = subject;
	}

	/** A request that is repeated in the background comes here too, but later. */
	void watch(Request request) {
		if (this.request == null) {
			this.request = request;
			request.pool().onEnd(this.ended::tryEmitEmpty);
		}
	}

	/** Returns the bytes of a buffer, and releases it. */
	static byte[] consume(DataBuffer buffer) {
		byte[] bytes = new byte[buffer.readableByteCount()];
		buffer.read(bytes);
		DataBufferUtils.release(buffer);
		return bytes;
	}

	Answer run(HttpHandler application, ServerHttpRequest sent) {
		ByteArrayOutputStream body = new ByteArrayOutputStream();
		MockServerHttpResponse response = new MockServerHttpResponse();
		// A buffer that reached then() would be released again, which hides a leak
		response.setWriteHandler((parts) -> parts.map(TestedRequest::consume).doOnNext(body::writeBytes).then());
		try {
			application.handle(sent, response)
				.then(Mono.defer(() -> (this.request != null) ? this.ended.asMono() : Mono.empty()))
				.block(PATIENCE);
		}
		catch (RuntimeException ex) {
			throw new AssertionError(this.subject + " did not come to a proper end", ex);
		}
		HttpStatusCode code = response.getStatusCode();
		int status = (code != null) ? code.value() : 200;
		Request request = this.request;
		Throwable error = (request != null) ? request.error() : null;
		if (status == 500 && error != null && !(error instanceof ResponseStatusException)) {
			throw new AssertionError(this.subject + " failed", error);
		}
		Throwable leak = this.buffers.findLeak();
		if (leak != null) {
			throw new AssertionError(this.subject + " leaked a buffer", leak);
		}
		return new Answer(status, response.getHeaders(), body.toByteArray());
	}

}
