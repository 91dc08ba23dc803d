package io.apachemod.testing;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;

import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.netty.http.client.HttpClient;

import org.springframework.http.HttpHeaders;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;

/** A response, as far as it has arrived. */
public final class Reply implements AutoCloseable {

	private static final Duration PATIENCE = Duration.ofSeconds(30);

	private final CompletableFuture<Void> head = new CompletableFuture<>();

	private final CompletableFuture<Void> end = new CompletableFuture<>();

	private final HttpHeaders headers = new HttpHeaders();

	private final ByteArrayOutputStream body = new ByteArrayOutputStream();

	private final Disposable exchange;

	private volatile int status;

	private volatile Mono<HttpHeaders> trailers;

	Reply(HttpClient.ResponseReceiver<?> receiver) {
		this.exchange = receiver.response((response, content) -> {
			response.responseHeaders().forEach((header) -> this.headers.add(header.getKey(), header.getValue()));
			this.status = response.status().code();
			this.head.complete(null);
			this.trailers = response.trailerHeaders().map((fields) -> {
				HttpHeaders copy = new HttpHeaders();
				fields.forEach((field) -> copy.add(field.getKey(), field.getValue()));
				return copy;
			});
			return content.asByteArray();
		}).subscribe(this.body::writeBytes, (ex) -> {
			this.head.completeExceptionally(ex);
			this.end.completeExceptionally(ex);
		}, () -> this.end.complete(null));
	}

	public Reply awaitHeaders() {
		Mono.fromFuture(this.head).block(PATIENCE);
		return this;
	}

	/** Waits for a well-formed end, and throws if the connection breaks instead. */
	public Reply awaitEnd() {
		Mono.fromFuture(this.end).block(PATIENCE);
		return this;
	}

	/** Waits for the end, and tells whether the server broke the response off. */
	public boolean isBrokenOff() {
		Throwable failure = catchThrowable(this::awaitEnd);
		return failure != null && !(failure.getCause() instanceof TimeoutException);
	}

	public int status() {
		return this.status;
	}

	public HttpHeaders headers() {
		return this.headers;
	}

	/** Returns the one value of a header, or {@code null}; it must not stand twice. */
	public String header(String name) {
		assertThat(this.headers.getOrEmpty(name)).as(name).hasSizeLessThan(2);
		return this.headers.getFirst(name);
	}

	/** Returns a trailer of a response that has ended, or {@code null}. */
	public String trailer(String name) {
		return this.trailers.mapNotNull((fields) -> fields.getFirst(name)).block(PATIENCE);
	}

	public String coding() {
		return header("Content-Encoding");
	}

	public byte[] bytes() {
		return this.body.toByteArray();
	}

	public byte[] decoded() {
		return Coded.decode(coding(), bytes());
	}

	public String text() {
		return new String(decoded(), StandardCharsets.UTF_8);
	}

	/** Returns what can be decoded of a body that has not ended. */
	public String textSoFar() {
		return new String(Coded.decodeStart(coding(), bytes()), StandardCharsets.UTF_8);
	}

	/** Drops the connection. */
	@Override
	public void close() {
		this.exchange.dispose();
	}

}
