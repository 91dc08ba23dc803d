package io.apachemod.bucket;

import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;

import reactor.core.publisher.Mono;

import io.apachemod.bucket.internal.Step;

/**
 * Writes text and bytes to a sink. Small writes are gathered and passed on when 8 KB are
 * full, or with the next brigade; a FLUSH is sent only when asked for. Each call does its
 * work when its {@code Mono} is subscribed to.
 */
public final class BrigadeWriter implements BrigadeSink {

	private static final int BUFFER_SIZE = 8192;

	private final BrigadeSink sink;

	private final ByteArrayOutputStream buffer = new ByteArrayOutputStream(0);

	public BrigadeWriter(BrigadeSink sink) {
		this.sink = sink;
	}

	/** Writes text in UTF-8. */
	public Mono<Void> print(CharSequence text) {
		return write(text.toString().getBytes(StandardCharsets.UTF_8));
	}

	/** Writes bytes. The array may be reused when the result has completed. */
	public Mono<Void> write(byte[] bytes) {
		return Step.of(() -> {
			this.buffer.writeBytes(bytes);
			return (this.buffer.size() >= BUFFER_SIZE) ? pass(Brigade.of()) : Mono.empty();
		});
	}

	/** Passes on what is gathered, and a FLUSH. */
	public Mono<Void> flush() {
		return Step.of(() -> pass(Brigade.of(Bucket.flush())));
	}

	/** Passes on what is gathered, and EOS. */
	public Mono<Void> end() {
		return Step.of(() -> pass(Brigade.of(Bucket.eos())));
	}

	/** Passes on what is gathered, and the brigade. */
	@Override
	public Mono<Void> pass(Brigade brigade) {
		Brigade taken = brigade.takeAll();
		return Step.of(() -> {
			if (this.buffer.size() > 0) {
				taken.addFirst(Bucket.of(this.buffer.toByteArray()));
				this.buffer.reset();
			}
			return this.sink.pass(taken);
		});
	}

}
