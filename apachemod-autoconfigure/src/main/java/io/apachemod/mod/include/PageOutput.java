package io.apachemod.mod.include;

import java.io.ByteArrayOutputStream;
import java.util.Objects;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;

/** Gathers what a page comes to, so that a run of text and tags leaves as one piece. */
final class PageOutput {

	private static final int FULL = 64 * 1024;

	private final ByteArrayOutputStream text = new ByteArrayOutputStream();

	private final Brigade held = Brigade.of();

	private long size;

	private @Nullable BrigadeSink next;

	private volatile @Nullable Throwable failure;

	void sendTo(BrigadeSink next) {
		this.next = next;
	}

	void print(String text) {
		byte[] bytes = PageText.encode(text);
		write(bytes, 0, bytes.length);
	}

	void write(byte[] bytes, int offset, int length) {
		this.text.write(bytes, offset, length);
		this.size += length;
	}

	void add(Bucket marker) {
		sealText();
		this.held.add(marker);
	}

	boolean isFull() {
		return this.size >= FULL;
	}

	Mono<Void> pass() {
		return pass(Brigade.of());
	}

	/** Passes on what is gathered, and then a piece of a part. */
	Mono<Void> pass(Brigade piece) {
		sealText();
		this.size = 0;
		Brigade all = this.held.takeAll().concat(piece);
		return all.isEmpty() ? Mono.empty()
				: Objects.requireNonNull(this.next).pass(all).doOnError((ex) -> this.failure = ex);
	}

	/** Returns why the next filter takes no more, or {@code null}. */
	@Nullable Throwable failure() {
		return this.failure;
	}

	private void sealText() {
		if (this.text.size() > 0) {
			this.held.add(Bucket.of(this.text.toByteArray()));
			this.text.reset();
		}
	}

}
