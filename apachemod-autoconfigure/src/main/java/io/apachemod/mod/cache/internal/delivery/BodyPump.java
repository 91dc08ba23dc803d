package io.apachemod.mod.cache.internal.delivery;

import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.mod.cache.internal.arrival.ArrivingBody;

/** Passes parts of a body that is arriving to one client, at that client's pace. */
final class BodyPump {

	private static final long TO_THE_END = Long.MAX_VALUE;

	private final ArrivingBody.Reader reader;

	/** Whether the client has come to another's request. */
	private final boolean joined;

	/** The handler's markers that have yet to be passed, for its own client. */
	private final Deque<Marker> markers = new ArrayDeque<>();

	private long position;

	private boolean unflushed = true;

	BodyPump(ArrivingBody.Reader reader, boolean joined) {
		this.reader = reader;
		this.joined = joined;
	}

	/**
	 * Keeps a marker for its place in the body.
	 * @return how many are waiting
	 */
	synchronized int mark(long place, Bucket marker) {
		// To a client that lags, only the last flush matters
		if (marker.isFlush() && !this.markers.isEmpty() && this.markers.getLast().bucket().isFlush()) {
			this.markers.removeLast();
		}
		this.markers.add(new Marker(place, marker));
		return this.markers.size();
	}

	Mono<Void> passWhole(BrigadeSink sink) {
		return pass(0, TO_THE_END, TO_THE_END, sink);
	}

	/**
	 * Passes some parts of the body, and an EOS.
	 * @param places see {@link Selection#placesIn}
	 */
	Mono<Void> passPlaces(Brigade places, BrigadeSink sink) {
		return Mono.defer(() -> {
			Bucket first = places.first();
			if (!(first instanceof FileBucket part)) {
				return sink.pass((first != null) ? Brigade.of(first) : Brigade.of());
			}
			part.remove();
			long later = TO_THE_END;
			for (Bucket bucket : places) {
				later = (bucket instanceof FileBucket other) ? Math.min(later, other.position()) : later;
			}
			return pass(part.position(), part.position() + part.length(), later, sink);
		}).repeat(() -> !places.isEmpty()).then(Mono.defer(() -> sink.pass(Brigade.of(Bucket.eos()))));
	}

	private Mono<Void> pass(long start, long end, long later, BrigadeSink sink) {
		this.position = start;
		return Mono.defer(() -> this.reader.read(this.position, Math.min(end, nextMarker()), later))
			.flatMap((bytes) -> passOrWait(bytes, end, sink))
			.repeat()
			.takeWhile(Boolean::booleanValue)
			.then();
	}

	/** Gives whether there is more to pass. */
	private Mono<Boolean> passOrWait(ByteBuffer bytes, long end, BrigadeSink sink) {
		Brigade piece = bytes.hasRemaining() ? Brigade.of(Bucket.immortal(bytes)) : Brigade.of();
		this.position += bytes.remaining();
		this.unflushed |= bytes.hasRemaining();
		// Markers are kept before their bytes are written, so this order misses none
		long length = this.reader.body().finalLength();
		takeMarkers(piece, end == TO_THE_END);
		if (this.position == end) {
			return sink.pass(piece).thenReturn(false);
		}
		if (length != Bucket.UNKNOWN_LENGTH && this.position >= length) {
			Assert.state(end == TO_THE_END, "The body is shorter than its Content-Length");
			return sink.pass(piece.add(Bucket.eos())).thenReturn(false);
		}
		if ((this.joined || end != TO_THE_END) && this.unflushed && !this.reader.hasArrived(this.position)) {
			this.unflushed = false;
			piece.add(Bucket.flush());
		}
		if (!piece.isEmpty()) {
			return sink.pass(piece).thenReturn(true);
		}
		if (this.reader.hasArrived(this.position)) {
			return Mono.just(true);
		}
		Mono<Boolean> written = this.reader.awaitWrite().thenReturn(true);
		// The handler's thread is not for encoding the others' copies
		return this.joined ? written.publishOn(Schedulers.parallel()) : written;
	}

	private synchronized long nextMarker() {
		return this.markers.isEmpty() ? TO_THE_END : this.markers.getFirst().place();
	}

	private synchronized void takeMarkers(Brigade piece, boolean wanted) {
		while (!this.markers.isEmpty() && this.markers.getFirst().place() <= this.position) {
			Bucket marker = this.markers.removeFirst().bucket();
			if (wanted) {
				piece.add(marker);
			}
		}
	}

	private record Marker(long place, Bucket bucket) {
	}

}
