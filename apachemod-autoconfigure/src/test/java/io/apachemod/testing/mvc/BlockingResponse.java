package io.apachemod.testing.mvc;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

import jakarta.servlet.http.HttpServletResponse;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ResponseCookie;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.ServletServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.security.web.util.OnCommittedResponseWrapper;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StreamUtils;

/**
 * A servlet's response. A {@code Mono} is written with its length, and a {@code Flux} is
 * flushed whenever it makes the writer wait.
 */
public final class BlockingResponse implements ServerHttpResponse, ZeroCopyHttpOutputMessage {

	private final HttpServletResponse response;

	private final List<Supplier<? extends Mono<Void>>> commitActions = new ArrayList<>();

	BlockingResponse(HttpServletResponse response) {
		this.response = response;
	}

	public HttpServletResponse servletResponse() {
		return this.response;
	}

	@Override
	public boolean setStatusCode(HttpStatusCode status) {
		this.response.setStatus(status.value());
		return !isCommitted();
	}

	@Override
	public HttpStatusCode getStatusCode() {
		return HttpStatusCode.valueOf(this.response.getStatus());
	}

	@Override
	public HttpHeaders getHeaders() {
		return new ServletServerHttpResponse(this.response).getHeaders();
	}

	@Override
	public MultiValueMap<String, ResponseCookie> getCookies() {
		throw new UnsupportedOperationException("A servlet's cookies are in Set-Cookie");
	}

	@Override
	public void addCookie(ResponseCookie cookie) {
		this.response.addHeader(HttpHeaders.SET_COOKIE, cookie.toString());
	}

	@Override
	public DataBufferFactory bufferFactory() {
		return DefaultDataBufferFactory.sharedInstance;
	}

	@Override
	public boolean isCommitted() {
		return this.response.isCommitted();
	}

	@Override
	public void beforeCommit(Supplier<? extends Mono<Void>> action) {
		this.commitActions.add(action);
	}

	void runCommitActions() {
		while (!this.commitActions.isEmpty()) {
			this.commitActions.remove(0).get().block();
		}
	}

	/** Returns what a filter passes down the chain. */
	HttpServletResponse forChain() {
		return this.commitActions.isEmpty() ? this.response : new OnCommittedResponseWrapper(this.response) {

			@Override
			protected void onResponseCommitted() {
				runCommitActions();
			}

		};
	}

	@Override
	public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
		if (body instanceof Mono<? extends DataBuffer> whole) {
			return whole.flatMap((buffer) -> blocking(() -> {
				this.response.setContentLength(buffer.readableByteCount());
				write(buffer);
			}));
		}
		return blocking(() -> new Parts(body).writeTo(this::write, this.response::flushBuffer));
	}

	@Override
	public Mono<Void> writeAndFlushWith(Publisher<? extends Publisher<? extends DataBuffer>> body) {
		return blocking(() -> {
			try (Stream<? extends Publisher<? extends DataBuffer>> groups = Flux.from(body).toStream(1)) {
				for (Iterator<? extends Publisher<? extends DataBuffer>> each = groups.iterator(); each.hasNext();) {
					new Parts(each.next()).writeTo(this::write, this.response::flushBuffer);
					this.response.flushBuffer();
				}
			}
		});
	}

	@Override
	public Mono<Void> writeWith(Path file, long position, long count) {
		return blocking(() -> {
			try (InputStream input = new FileSystemResource(file).getInputStream()) {
				StreamUtils.copyRange(input, StreamUtils.nonFlushing(this.response.getOutputStream()), position,
						position + count - 1);
			}
		});
	}

	@Override
	public Mono<Void> setComplete() {
		return blocking(this::runCommitActions);
	}

	private void write(DataBuffer buffer) throws IOException {
		try (InputStream bytes = buffer.asInputStream(true)) {
			this.response.getOutputStream().write(bytes.readAllBytes());
		}
	}

	private Mono<Void> blocking(Io io) {
		Mono<Void> call = Mono.fromCallable(() -> {
			runCommitActions();
			io.run();
			return null;
		});
		return Mono
			.defer(() -> Schedulers.isInNonBlockingThread() ? call.subscribeOn(Schedulers.boundedElastic()) : call);
	}

	interface Io {

		void run() throws IOException;

	}

}
