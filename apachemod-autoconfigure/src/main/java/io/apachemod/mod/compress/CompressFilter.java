package io.apachemod.mod.compress;

import java.nio.ByteBuffer;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.filter.OutputFilter;
import io.apachemod.filter.Renditions;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Encodes one response. It holds the start of the body until it knows whether that is too
 * small, whole, or a stream.
 */
final class CompressFilter implements OutputFilter {

	/** A body that declares no more than this is gathered, to be encoded in one go. */
	private static final long LARGEST_GATHERED = 1024 * 1024;

	/** How much is gathered of a body that declares no length, in case it ends. */
	private static final long LOOKAHEAD = 32 * 1024;

	private static final String TOO_SMALL = "None after all: the body is smaller than compression.min-size";

	private final Request request;

	private final ContentCoding coding;

	private final long minSize;

	private final Codings codings;

	private final Brigade held = Brigade.of();

	private String tagSuffix;

	private long heldBytes;

	private long holdUpTo = -1;

	private @Nullable Renditions renditions;

	private @Nullable OutputFilter decided;

	CompressFilter(Request request, ContentCoding coding, long minSize, Codings codings) {
		this.request = request;
		this.coding = coding;
		this.tagSuffix = coding.name();
		this.minSize = minSize;
		this.codings = codings;
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		if (this.holdUpTo < 0) {
			begin(brigade);
			Mono<Void> kept = (this.decided == null && this.renditions != null && brigade.hasEos()
					&& !brigade.hasError()) ? passKept(this.renditions, brigade, next) : null;
			if (kept != null) {
				return kept;
			}
		}
		if (this.decided != null) {
			return this.decided.filter(brigade, next);
		}
		return brigade.drain((part) -> (this.decided != null) ? this.decided.filter(part, next) : hold(part, next));
	}

	/** Sends what the cache has in place of a whole body, or returns {@code null}. */
	private @Nullable Mono<Void> passKept(Renditions renditions, Brigade body, BrigadeSink next) {
		ByteBuffer best = renditions.get(this.coding.name() + Recompression.SUFFIX);
		ByteBuffer kept = (best != null) ? best : renditions.get(this.coding.name());
		if (kept == null) {
			return null;
		}
		this.request.trace(Negotiation.TOPIC, "The cache has the body in this coding, so nothing is encoded");
		this.tagSuffix = (best != null) ? this.coding.name() + Recompression.SUFFIX : this.tagSuffix;
		this.heldBytes = body.length();
		this.held.concat(body);
		if (best != null || !Recompression.isDue(renditions, this.coding, this.heldBytes, this.request)) {
			return passWhole(Bucket.immortal(kept), next);
		}
		return this.held.load(this.heldBytes).flatMap((plain) -> {
			this.codings.recompression()
				.offer(plain.flatten(), kept.remaining(), renditions, this.coding, this.request.config());
			return passWhole(Bucket.immortal(kept), next);
		});
	}

	private void begin(Brigade first) {
		if (first.first() instanceof Renditions marker) {
			this.renditions = marker;
			marker.remove();
		}
		long declared = this.request.headersOut().declaredLength();
		// A handler that knows about HEAD declares a length and sends no body
		boolean headersOnly = first.hasEos() && first.length() == 0 && HttpMethod.HEAD.equals(this.request.method());
		long length = (first.hasEos() && !headersOnly) ? first.length() : declared;
		this.holdUpTo = Math.max(this.minSize, (length >= 0 && length <= LARGEST_GATHERED) ? length + 1 : LOOKAHEAD);
		if (length >= 0 && length < this.minSize) {
			this.request.trace(Negotiation.TOPIC, TOO_SMALL);
			this.decided = PASS;
		}
		else if (headersOnly && length >= 0) {
			markEncoded();
			this.decided = PASS;
		}
	}

	private Mono<Void> hold(Brigade part, BrigadeSink next) {
		boolean ended = part.hasEos();
		boolean flushed = part.hasFlush();
		boolean failed = part.hasError();
		this.heldBytes += part.length();
		this.held.concat(part);
		if (failed || (ended && this.heldBytes < this.minSize)) {
			this.request.trace(Negotiation.TOPIC, failed ? "None: the body has failed" : TOO_SMALL);
			this.decided = PASS;
		}
		else if (ended) {
			return encodeWhole(next);
		}
		else if (flushed || this.heldBytes >= this.holdUpTo) {
			markEncoded();
			this.decided = OutputFilter
				.inMemory(new StreamCompressor(this.request, this.coding, this.codings, this.renditions));
		}
		return (this.decided != null) ? this.decided.filter(this.held.takeAll(), next) : Mono.empty();
	}

	private Mono<Void> encodeWhole(BrigadeSink next) {
		Renditions renditions = this.renditions;
		byte[] plain = this.held.flatten();
		Config config = this.request.config();
		Mono<byte[]> encoded = Mono.fromCallable(() -> {
			long begun = System.nanoTime();
			byte[] bytes = this.coding.encode(plain, config);
			this.codings.figuresOf(this.coding).add(plain.length, bytes.length, begun, true);
			return bytes;
		});
		Brigade markers = takeMarkers();
		return (this.coding.isCostly(plain.length, config) ? encoded.subscribeOn(this.codings.workers()) : encoded)
			.flatMap((bytes) -> {
				if (renditions != null) {
					renditions.put(this.coding.name(), bytes);
				}
				this.held.concat(markers);
				return passWhole(Bucket.of(bytes), next);
			});
	}

	private Mono<Void> passWhole(Bucket encoded, BrigadeSink next) {
		markEncoded();
		CodingMarks.forCoding(this.coding.name()).leaveNotes(this.request, this.heldBytes, encoded.length());
		return next.pass(takeMarkers().addFirst(encoded));
	}

	private Brigade takeMarkers() {
		Brigade markers = Brigade.of();
		for (Bucket bucket : this.held) {
			if (bucket.isMetadata()) {
				markers.add(bucket);
			}
		}
		this.held.clear();
		return markers;
	}

	private void markEncoded() {
		Table headers = this.request.headersOut();
		headers.unset(HttpHeaders.CONTENT_LENGTH);

		headers.dropChecksums();
		headers.set(HttpHeaders.CONTENT_ENCODING, this.coding.name());
		CodingMarks.forCoding(this.coding.name()).alterTag(this.request, this.tagSuffix);
	}

}
