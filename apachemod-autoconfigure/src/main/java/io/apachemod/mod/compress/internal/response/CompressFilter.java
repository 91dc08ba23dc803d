package io.apachemod.mod.compress.internal.response;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Consumer;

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
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.coding.CodingRegistry;
import io.apachemod.mod.compress.internal.response.EncoderChoice.Lifetime;
import io.apachemod.mod.compress.internal.settings.ETagAndNoteSettings;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.response.SharedRenditions;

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

	/** The best first. */
	private final List<ContentCoding> acceptable;

	private final long minSize;

	private final CodingRegistry codings;

	private final Recompression recompression;

	private final Brigade held = Brigade.of();

	private long heldBytes;

	private long holdUpTo = -1;

	private @Nullable Renditions renditions;

	private @Nullable OutputFilter decided;

	CompressFilter(Request request, List<ContentCoding> acceptable, long minSize, CodingRegistry codings,
			Recompression recompression) {
		this.request = request;
		this.acceptable = acceptable;
		this.minSize = minSize;
		this.codings = codings;
		this.recompression = recompression;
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
		ContentCoding coding = this.acceptable.get(0);
		ByteBuffer best = renditions.get(coding.name() + Recompression.SUFFIX);
		ByteBuffer kept = (best != null) ? best : renditions.get(coding.name());
		if (kept == null) {
			return null;
		}
		this.request.trace(CodingNegotiation.TOPIC, "The cache has the body in this coding, so nothing is encoded");
		this.heldBytes = body.length();
		this.held.concat(body);
		if (best != null || !Recompression.isDue(renditions, coding, this.heldBytes, this.request)) {
			return passWhole(Bucket.immortal(kept), coding, (best != null) ? Recompression.SUFFIX : "", next);
		}
		Mono<Boolean> adopted = (renditions instanceof SharedRenditions shared)
				? shared.adopt(coding.name() + Recompression.SUFFIX) : Mono.just(false);
		Config config = this.request.config();
		int size = kept.remaining();
		Consumer<byte[]> offer = (plain) -> this.recompression.offer(plain, size, renditions, coding, config);
		Mono<Void> offered = Mono.empty();
		if (this.held.isInMemory()) {
			byte[] plain = this.held.flatten();
			adopted.filter((exists) -> !exists).subscribe((none) -> offer.accept(plain));
		}
		else {
			Brigade plain = this.held.takeBefore(Objects.requireNonNull(this.held.find(Bucket::isMetadata)));
			// The response does not need the plain body, which may be gone by now
			offered = adopted.filter((exists) -> !exists)
				.flatMap((none) -> plain.load(this.heldBytes))
				.doOnNext((loaded) -> offer.accept(loaded.flatten()))
				.onErrorComplete()
				.then();
		}
		return offered.then(Mono.defer(() -> passWhole(Bucket.immortal(kept), coding, "", next)));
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
			this.request.trace(CodingNegotiation.TOPIC, TOO_SMALL);
			this.decided = PASS;
		}
		else if (headersOnly && length >= 0) {
			markHeadEncoded(this.acceptable.get(0));
			this.decided = PASS;
		}
	}

	/** The cache may know the form that a GET would be sent. */
	private void markHeadEncoded(ContentCoding coding) {
		SharedRenditions kept = (this.renditions instanceof SharedRenditions shared) ? shared : null;
		String quality = (kept != null && kept.lengthOf(coding.name() + Recompression.SUFFIX) >= 0)
				? Recompression.SUFFIX : "";
		long length = (kept != null) ? kept.lengthOf(coding.name() + quality) : -1;
		markEncoded(coding, quality);
		if (length >= 0) {
			this.request.headersOut().setContentLength(length);
		}
	}

	private Mono<Void> hold(Brigade part, BrigadeSink next) {
		boolean ended = part.hasEos();
		boolean flushed = part.hasFlush();
		boolean failed = part.hasError();
		this.heldBytes += part.length();
		this.held.concat(part);
		if (failed || (ended && this.heldBytes < this.minSize)) {
			this.request.trace(CodingNegotiation.TOPIC, failed ? "None: the body has failed" : TOO_SMALL);
			this.decided = PASS;
		}
		else if (ended) {
			return encodeWhole(next);
		}
		else if (flushed || this.heldBytes >= this.holdUpTo) {
			// A body that declares its length ends, however often it is flushed
			boolean open = flushed && this.request.headersOut().declaredLength() < 0;
			this.decided = openStream(open ? Lifetime.OPEN_STREAM : Lifetime.LONG_BODY);
		}
		return (this.decided != null) ? this.decided.filter(this.held.takeAll(), next) : Mono.empty();
	}

	private OutputFilter openStream(Lifetime lifetime) {
		EncoderChoice choice = choose(ContentCoding.STREAM, lifetime);
		if (choice == null) {
			return PASS;
		}
		OutputFilter compressor = new StreamCompressor(this.request, choice, this.codings, keeperOf(choice));
		markEncoded(choice.coding(), "");
		return OutputFilter.inMemory(compressor);
	}

	private @Nullable EncoderChoice choose(long length, Lifetime lifetime) {
		return EncoderChoice.among(this.acceptable, length, lifetime, this.codings.budget(), this.request);
	}

	/** The cache would go on sending a frugal result when there is room for a better. */
	private @Nullable Renditions keeperOf(EncoderChoice choice) {
		return choice.frugal() ? null : this.renditions;
	}

	private Mono<Void> encodeWhole(BrigadeSink next) {
		byte[] plain = this.held.flatten();
		Brigade markers = takeMarkers();
		Mono<Optional<Encoded>> encoded = Mono.fromCallable(() -> encode(plain));
		return (isCostly(plain.length) ? encoded.subscribeOn(this.codings.workers()) : encoded).flatMap((result) -> {
			if (result.isEmpty()) {
				return next.pass(markers.addFirst(Bucket.of(plain)));
			}
			this.held.concat(markers);
			return passWhole(result.get().body(), result.get().coding(), "", next);
		});
	}

	/** Any of the codings may turn out to be the one. */
	private boolean isCostly(long length) {
		for (ContentCoding coding : this.acceptable) {
			if (coding.isCostly(length, this.request.config())) {
				return true;
			}
		}
		return false;
	}

	/** Chooses only now, so that a body which waits for a thread reserves nothing. */
	private Optional<Encoded> encode(byte[] plain) throws IOException {
		EncoderChoice choice = choose(plain.length, Lifetime.WHOLE_BODY);
		if (choice == null) {
			return Optional.empty();
		}
		ContentCoding coding = choice.coding();
		long begun = System.nanoTime();
		byte[] bytes;
		try {
			bytes = coding.encode(plain, this.request.config());
		}
		finally {
			choice.reservation().close();
		}
		this.codings.statisticsOf(coding).add(plain.length, bytes.length, begun, true);
		Renditions keeper = keeperOf(choice);
		if (keeper != null) {
			keeper.put(coding.name(), bytes);
		}
		return Optional.of(new Encoded(coding, Bucket.of(bytes)));
	}

	private Mono<Void> passWhole(Bucket encoded, ContentCoding coding, String quality, BrigadeSink next) {
		markEncoded(coding, quality);
		ETagAndNoteSettings.forCoding(coding.name()).leaveNotes(this.request, this.heldBytes, encoded.length());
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

	/** The quality follows the coding's name in the entity tag. */
	private void markEncoded(ContentCoding coding, String quality) {
		Table headers = this.request.headersOut();
		headers.unset(HttpHeaders.CONTENT_LENGTH);
		headers.dropChecksums();
		headers.set(HttpHeaders.CONTENT_ENCODING, coding.name());
		ETagAndNoteSettings.forCoding(coding.name()).alterTag(this.request, coding.name() + quality);
	}

	private record Encoded(ContentCoding coding, Bucket body) {
	}

}
