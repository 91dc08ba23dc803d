package io.apachemod.mod.compress.internal.response;

import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.filter.Renditions;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.coding.CodingRegistry;
import io.apachemod.mod.compress.internal.coding.CodingStatistics;
import io.apachemod.mod.compress.internal.coding.MemoryBudget;
import io.apachemod.mod.compress.internal.settings.ETagAndNoteSettings;
import io.apachemod.request.Request;

/** Encodes a body as it comes. It takes brigades that are in memory. */
final class StreamCompressor implements OutputFilter {

	/**
	 * An encoder works off what it has gathered at a time of its own, so no call counts
	 * as smaller than this.
	 */
	private static final int STEP = 64 * 1024;

	private final Request request;

	private final ContentCoding coding;

	private final MemoryBudget.Reservation reservation;

	private final Scheduler workers;

	private final CodingStatistics statistics;

	private final Brigade output = Brigade.of();

	private final @Nullable RenditionCopy copy;

	private @Nullable OutputStream encoder;

	private boolean unflushed;

	private long in;

	private long out;

	StreamCompressor(Request request, EncoderChoice choice, CodingRegistry codings, @Nullable Renditions renditions) {
		this.request = request;
		this.coding = choice.coding();
		this.reservation = choice.reservation();
		this.workers = codings.workers();
		this.statistics = codings.statisticsOf(this.coding);
		this.copy = (renditions != null) ? new RenditionCopy(renditions) : null;
		request.pool().onEnd(this::abandon);
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		Brigade taken = brigade.takeAll();
		Mono<Brigade> encoded = Mono.fromSupplier(() -> this.request.pool().ifAlive(() -> encode(taken)));
		return (isCostly(taken.length()) ? encoded.subscribeOn(this.workers) : encoded).flatMap(next::pass);
	}

	private boolean isCostly(long bytes) {
		return this.coding.isCostly(Math.max(bytes, STEP), this.request.config());
	}

	private Brigade encode(Brigade brigade) {
		long begun = System.nanoTime();
		long length = brigade.length();
		try {
			OutputStream encoder = (this.encoder != null) ? this.encoder : open();
			for (Bucket bucket : brigade) {
				if (!bucket.isMetadata()) {
					write(bucket.bytes(), encoder);
					continue;
				}
				if (bucket.isFlush() && this.unflushed) {
					encoder.flush();
					this.unflushed = false;
				}
				else if (bucket.isEos()) {
					finish(encoder);
				}
				this.output.add(bucket);
			}
			brigade.clear();
			this.statistics.add(length, this.output.length(), begun, this.output.hasEos());
			return this.output.takeAll();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private OutputStream open() throws IOException {
		OutputStream encoder = this.coding.encoder(new EncodedOutput(), this.request.config());
		this.encoder = encoder;
		return encoder;
	}

	private void write(ByteBuffer bytes, OutputStream encoder) throws IOException {
		byte[] step = new byte[Math.min(bytes.remaining(), STEP)];
		while (bytes.hasRemaining()) {
			int count = Math.min(bytes.remaining(), step.length);
			bytes.get(step, 0, count);
			encoder.write(step, 0, count);
			this.in += count;
			this.unflushed = true;
		}
	}

	private void finish(OutputStream encoder) throws IOException {
		this.encoder = null;
		this.unflushed = false;
		close(encoder);
		ETagAndNoteSettings.forCoding(this.coding.name()).leaveNotes(this.request, this.in, this.out);
		if (this.copy != null) {
			this.copy.store(this.coding.name());
		}
	}

	/** Closing is the only way to free an encoder, and it encodes what is left. */
	private void abandon() throws IOException {
		OutputStream encoder = this.encoder;
		if (this.copy != null) {
			this.copy.drop();
		}
		if (encoder != null && isCostly(0)) {
			Mono.fromCallable(() -> {
				close(encoder);
				return encoder;
			}).subscribeOn(this.workers).subscribe();
		}
		else {
			close(encoder);
		}
	}

	private void close(@Nullable OutputStream encoder) throws IOException {
		try (this.reservation) {
			if (encoder != null) {
				encoder.close();
			}
		}
	}

	private void accept(byte[] bytes) {
		this.out += bytes.length;
		this.output.add(Bucket.of(bytes));
		if (this.copy != null) {
			this.copy.add(bytes);
		}
	}

	private final class EncodedOutput extends OutputStream {

		@Override
		public void write(int value) {
			accept(new byte[] { (byte) value });
		}

		@Override
		public void write(byte[] bytes, int offset, int length) {
			accept(Arrays.copyOfRange(bytes, offset, offset + length));
		}

	}

}
