package io.apachemod.bucket;

import java.util.function.BooleanSupplier;
import java.util.function.Supplier;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.http.HttpStatus;
import org.springframework.util.Assert;
import org.springframework.web.bind.annotation.ResponseStatus;

/**
 * Pulls a stream in the input modes: some bytes, a line, a peek, all of it, or past blank
 * lines. What a read does not return stays for the next. Results are in memory. The last
 * one holds EOS, and so does every one after it. Reads must not overlap.
 */
public final class BrigadeReader {

	private final Supplier<Mono<Brigade>> source;

	private final Brigade unread = Brigade.of();

	private final Brigade ready = Brigade.of();

	private long readyBytes;

	private boolean ended;

	/**
	 * Creates a reader.
	 * @param source gives the next brigade, of any size, each time that it is asked, and
	 * at last one with EOS
	 */
	public BrigadeReader(Supplier<Mono<Brigade>> source) {
		this.source = source;
	}

	/** Reads what has arrived, waiting for one byte or the end. */
	public Mono<Brigade> read() {
		return read(Long.MAX_VALUE);
	}

	/** Reads at most {@code max} bytes, waiting for one byte or the end. */
	public Mono<Brigade> read(long max) {
		Assert.isTrue(max > 0, "'max' must be positive");
		return when(() -> this.readyBytes > 0, () -> take(max));
	}

	/** Reads up to and including the next line feed, but at most {@code max} bytes. */
	public Mono<Brigade> readLine(long max) {
		Assert.isTrue(max > 0, "'max' must be positive");
		return when(() -> this.readyBytes >= max || this.ready.indexOf((byte) '\n') >= 0, () -> {
			long lineFeed = this.ready.indexOf((byte) '\n');
			return take((lineFeed >= 0) ? Math.min(lineFeed + 1, max) : max);
		});
	}

	/**
	 * Returns the next {@code count} bytes, or fewer at the end, and leaves them to be
	 * read.
	 */
	public Mono<Brigade> peek(long count) {
		return when(() -> this.readyBytes >= count, () -> {
			Brigade head = this.ready.take(count);
			Brigade copy = Brigade.of();
			for (Bucket bucket : head) {
				if (!bucket.isMetadata()) {
					copy.add(bucket.copy());
				}
			}
			this.ready.prepend(head);
			return (this.ended && this.readyBytes <= count) ? copy.add(Bucket.eos()) : copy;
		});
	}

	/**
	 * Reads to the end.
	 * @param limit the most bytes to hold; more is a {@link DataBufferLimitException},
	 * which gives a 413
	 */
	public Mono<Brigade> readAll(long limit) {
		return when(() -> this.readyBytes > limit, () -> {
			if (this.readyBytes > limit) {
				throw new TooLargeException(limit);
			}
			return take(limit);
		});
	}

	/** Drops the empty lines, ended by LF or CRLF, that come next. */
	public Mono<Void> skipBlankLines() {
		return when(this::dropBlankLines, Brigade::of).then();
	}

	/** Reads to the end, as the subscriber asks. */
	public Flux<Brigade> stream() {
		return read().repeat().takeUntil(Brigade::hasEos);
	}

	/** Tells whether something that is no blank line is next. */
	private boolean dropBlankLines() {
		while (this.readyBytes > 0) {
			Brigade head = this.ready.take(2);
			byte[] next = head.flatten();
			this.ready.prepend(head);
			boolean crlf = next.length == 2 && next[0] == '\r' && next[1] == '\n';
			if (!crlf && next[0] != '\n') {
				return next.length == 2 || next[0] != '\r';
			}
			take(crlf ? 2 : 1).clear();
		}
		return false;
	}

	private Brigade take(long max) {
		Brigade taken = (max >= this.readyBytes) ? this.ready.takeAll() : this.ready.take(max);
		this.readyBytes -= Math.min(max, this.readyBytes);
		return (this.ended && this.readyBytes == 0) ? taken.add(Bucket.eos()) : taken;
	}

	private Mono<Brigade> when(BooleanSupplier enough, Supplier<Brigade> result) {
		BooleanSupplier wanting = () -> !enough.getAsBoolean() && !this.ended;
		return Mono.defer(() -> wanting.getAsBoolean()
				? Mono.defer(this::pull).repeat(wanting).then(Mono.fromSupplier(result)) : Mono.fromSupplier(result));
	}

	private Mono<Brigade> pull() {
		Mono<Brigade> more = this.unread.isEmpty()
				? this.source.get()
					.map(this.unread::concat)
					.switchIfEmpty(Mono.error(() -> new IllegalStateException("The input stopped without EOS")))
				: Mono.just(this.unread);
		return more.flatMap(Brigade::takeReady).doOnNext(this::accept);
	}

	private void accept(Brigade brigade) {
		for (Bucket bucket : brigade) {
			if (bucket instanceof ErrorBucket error) {
				// Every later read fails as well
				this.unread.addFirst(error);
				throw new BrokenStreamException(error.status());
			}
			if (bucket.isEos()) {
				this.ended = true;
				return;
			}
			this.ready.add(bucket);
			this.readyBytes += bucket.length();
		}
	}

	@ResponseStatus(HttpStatus.CONTENT_TOO_LARGE)
	private static final class TooLargeException extends DataBufferLimitException {

		private static final long serialVersionUID = 1L;

		TooLargeException(long limit) {
			super("More than " + limit + " bytes");
		}

	}

}
