package io.apachemod.bucket;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.ConcurrentModificationException;
import java.util.Iterator;
import java.util.NoSuchElementException;
import java.util.Objects;
import java.util.StringJoiner;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.util.Assert;

/**
 * A ring of buckets: one piece of a stream. Moving buckets between brigades copies no
 * bytes. A brigade is used by one thread at a time.
 */
public final class Brigade implements Iterable<Bucket> {

	private final Bucket sentinel = new MarkerBucket("SENTINEL");

	private Brigade() {
	}

	/** Creates a brigade of the given buckets, or an empty one. */
	public static Brigade of(Bucket... buckets) {
		Brigade brigade = new Brigade();
		for (Bucket bucket : buckets) {
			brigade.add(bucket);
		}
		return brigade;
	}

	/** Adds a bucket at the end. */
	public Brigade add(Bucket bucket) {
		this.sentinel.insertBefore(bucket);
		return this;
	}

	/** Adds a bucket at the front. */
	public Brigade addFirst(Bucket bucket) {
		this.sentinel.insertAfter(bucket);
		return this;
	}

	/** Moves all buckets of another brigade to the end of this one. */
	public Brigade concat(Brigade other) {
		return spliceBefore(this.sentinel, other);
	}

	/** Moves all buckets of another brigade to the front of this one. */
	public Brigade prepend(Brigade other) {
		return spliceBefore(this.sentinel.next, other);
	}

	/** Moves all buckets of another brigade in before a bucket of this one. */
	public Brigade spliceBefore(Bucket bucket, Brigade other) {
		Assert.isTrue(other != this, "A brigade cannot be spliced into itself");
		move(other.sentinel.next, other.sentinel, bucket.previous);
		return this;
	}

	/** Returns the first bucket, or {@code null}. */
	public @Nullable Bucket first() {
		return isEmpty() ? null : this.sentinel.next;
	}

	/** Returns the last bucket, or {@code null}. */
	public @Nullable Bucket last() {
		return isEmpty() ? null : this.sentinel.previous;
	}

	/** Tells whether there is no bucket at all, not even metadata. */
	public boolean isEmpty() {
		return this.sentinel.next == this.sentinel;
	}

	/** Tells whether the stream ends in this brigade. */
	public boolean hasEos() {
		return find(Bucket::isEos) != null;
	}

	/** Tells whether this brigade holds a FLUSH. */
	public boolean hasFlush() {
		return find(Bucket::isFlush) != null;
	}

	/** Tells whether this brigade holds an {@link ErrorBucket}. */
	public boolean hasError() {
		return find(ErrorBucket.class::isInstance) != null;
	}

	/** Tells whether no bucket has yet to be read. */
	public boolean isInMemory() {
		return find(LazyBucket.class::isInstance) == null;
	}

	/** Returns the first bucket that passes the test, or {@code null}. */
	public @Nullable Bucket find(Predicate<? super Bucket> test) {
		for (Bucket bucket = this.sentinel.next; bucket != this.sentinel; bucket = bucket.next) {
			if (test.test(bucket)) {
				return bucket;
			}
		}
		return null;
	}

	/** Returns the number of bytes, or {@link Bucket#UNKNOWN_LENGTH}. */
	public long length() {
		long length = 0;
		for (Bucket bucket = this.sentinel.next; bucket != this.sentinel; bucket = bucket.next) {
			if (bucket.length() == Bucket.UNKNOWN_LENGTH) {
				return Bucket.UNKNOWN_LENGTH;
			}
			length += bucket.length();
		}
		return length;
	}

	/** Moves all buckets to a new brigade. */
	public Brigade takeAll() {
		return takeBefore(this.sentinel);
	}

	/** Moves the buckets before one of this brigade to a new brigade. */
	public Brigade takeBefore(Bucket bucket) {
		Brigade head = new Brigade();
		move(this.sentinel.next, bucket, head.sentinel);
		return head;
	}

	/**
	 * Splits at an offset: moves the first bytes, and the metadata among them, to a new
	 * brigade.
	 * @param count how many bytes; if there are fewer, everything moves
	 * @throws UnsupportedOperationException if the offset may lie in a bucket that cannot
	 * be split
	 */
	public Brigade take(long count) {
		Assert.isTrue(count >= 0, "'count' must not be negative");
		Bucket bucket = this.sentinel.next;
		for (long left = count; left > 0 && bucket != this.sentinel; bucket = bucket.next) {
			if (bucket.length() > left || bucket.length() == Bucket.UNKNOWN_LENGTH) {
				bucket.split(left);
			}
			left -= bucket.length();
		}
		return takeBefore(bucket);
	}

	/**
	 * Splits at a line: moves all up to and including the first line feed to a new
	 * brigade.
	 * @return the line, or {@code null} if there is no line feed; nothing has then moved
	 */
	public @Nullable Brigade takeLine() {
		long index = indexOf((byte) '\n');
		return (index >= 0) ? take(index + 1) : null;
	}

	/**
	 * Returns the offset of the first such byte, or -1. The buckets up to it must be in
	 * memory.
	 */
	public long indexOf(byte value) {
		long offset = 0;
		for (Bucket bucket : this) {
			ByteBuffer bytes = bucket.bytes();
			for (int i = 0; i < bytes.limit(); i++) {
				if (bytes.get(i) == value) {
					return offset + i;
				}
			}
			offset += bytes.limit();
		}
		return -1;
	}

	/**
	 * Copies all bytes, which must be in memory, into one array. The brigade stays as it
	 * is.
	 */
	public byte[] flatten() {
		ByteBuffer flat = ByteBuffer.allocate(isInMemory() ? Math.toIntExact(length()) : 0);
		for (Bucket bucket : this) {
			ByteBuffer bytes = bucket.bytes();
			if (flat.hasRemaining()) {
				flat.put(bytes);
			}
		}
		return flat.array();
	}

	/** Returns all bytes, which must be in memory, as UTF-8 text. */
	public String text() {
		return new String(flatten(), StandardCharsets.UTF_8);
	}

	/** Returns a brigade of {@link Bucket#copy() copies}, which share the bytes. */
	public Brigade copy() {
		Brigade copy = new Brigade();
		forEach((bucket) -> copy.add(bucket.copy()));
		return copy;
	}

	/**
	 * Replaces the data of this brigade, fragment by fragment and in order. Metadata
	 * keeps its place. A file is mapped later, as it is read.
	 * @param mapper is given an array that it may change and return; fragments end
	 * anywhere, also inside a character
	 * @return this brigade
	 */
	public Brigade map(UnaryOperator<byte[]> mapper) {
		boolean inMemory = true;
		for (Bucket bucket : takeAll()) {
			inMemory &= !(bucket instanceof LazyBucket);
			if (bucket.isMetadata()) {
				add(bucket);
			}
			else if (!inMemory) {
				add(new MappedBucket(bucket, mapper));
			}
			else {
				if (bucket.length() > 0) {
					add(Bucket.of(mapper.apply(((MemoryBucket) bucket).toByteArray())));
				}
				bucket.discard();
			}
		}
		return this;
	}

	/** Calls {@link Bucket#setAside()} on every bucket. */
	public Brigade setAside() {
		forEach(Bucket::setAside);
		return this;
	}

	/** Drops every bucket for good. */
	public void clear() {
		forEach(Bucket::discard);
	}

	/**
	 * Empties this brigade into a sink, as brigades that are in memory. A block is read
	 * only when the sink has taken the one before, so memory does not grow with a file.
	 */
	public Mono<Void> drain(BrigadeSink sink) {
		if (isInMemory()) {
			return sink.pass(takeAll());
		}
		Brigade rest = takeAll();
		return Mono.defer(() -> rest.takeReady().flatMap(sink::pass)).repeat(() -> !rest.isEmpty()).then();
	}

	/**
	 * Reads every bucket into memory.
	 * @param limit the most bytes to hold; more is a {@link DataBufferLimitException}
	 * @return this brigade
	 */
	public Mono<Brigade> load(long limit) {
		return Mono.defer(() -> {
			AtomicLong total = new AtomicLong();
			return drain((part) -> {
				if (total.addAndGet(part.length()) > limit) {
					return Mono.error(new DataBufferLimitException("More than " + limit + " bytes"));
				}
				concat(part);
				return Mono.empty();
			}).thenReturn(this);
		});
	}

	/**
	 * Takes the buckets at the front that are in memory, after reading one block if there
	 * is none.
	 */
	Mono<Brigade> takeReady() {
		Supplier<Brigade> ready = () -> takeBefore(
				Objects.requireNonNullElse(find(LazyBucket.class::isInstance), this.sentinel));
		return (first() instanceof LazyBucket lazy) ? lazy.read().map((block) -> ready.get())
				: Mono.fromSupplier(ready);
	}

	/**
	 * Iterates over the buckets. The current one may be removed, moved, split or given
	 * neighbours: the next one returned is still the one that followed it at first.
	 */
	@Override
	public Iterator<Bucket> iterator() {
		return new Iterator<>() {

			private Bucket upcoming = Brigade.this.sentinel.next;

			private @Nullable Bucket current;

			@Override
			public boolean hasNext() {
				return this.upcoming != Brigade.this.sentinel;
			}

			@Override
			public Bucket next() {
				if (!hasNext()) {
					throw new NoSuchElementException();
				}
				Bucket bucket = this.upcoming;
				if (bucket.next == bucket || (bucket instanceof MarkerBucket && bucket.kind().equals("SENTINEL"))) {
					throw new ConcurrentModificationException(
							"A bucket other than the current one has left the brigade");
				}
				this.upcoming = bucket.next;
				this.current = bucket;
				return bucket;
			}

			@Override
			public void remove() {
				Assert.state(this.current != null, "There is no current bucket");
				this.current.remove();
				this.current = null;
			}

		};
	}

	/** Moves the buckets from {@code first} up to, but not including, {@code end}. */
	private static void move(Bucket first, Bucket end, Bucket after) {
		if (first != end) {
			Bucket last = end.previous;
			first.previous.next = end;
			end.previous = first.previous;
			Bucket.link(after, first, last);
		}
	}

	@Override
	public String toString() {
		StringJoiner buckets = new StringJoiner(" ", "[", "]");
		forEach((bucket) -> buckets.add(bucket.toString()));
		return buckets.toString();
	}

}
