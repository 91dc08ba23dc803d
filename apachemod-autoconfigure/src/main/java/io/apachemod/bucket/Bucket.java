package io.apachemod.bucket;

import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;

import reactor.core.publisher.Mono;

import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;

import io.apachemod.pool.Pool;

/**
 * A run of bytes, or a marker among them. Data is either in memory or still to be read
 * ({@link LazyBucket}); markers are {@link MetadataBucket}s. A bucket is in at most one
 * {@link Brigade}: adding it to another moves it.
 */
public abstract sealed class Bucket permits MemoryBucket, LazyBucket, MetadataBucket {

	/** The length of a bucket or brigade that cannot tell it before it is read. */
	public static final long UNKNOWN_LENGTH = -1;

	Bucket previous = this;

	Bucket next = this;

	Bucket() {
	}

	/** Creates a heap bucket with the text in UTF-8. */
	public static Bucket of(CharSequence text) {
		return of(text.toString().getBytes(StandardCharsets.UTF_8));
	}

	/**
	 * Creates a heap bucket that takes the array over; the caller must not change it
	 * afterwards.
	 */
	public static Bucket of(byte[] bytes) {
		return new MemoryBucket(MemoryBlock.owned(ByteBuffer.wrap(bytes), "HEAP"));
	}

	/**
	 * Creates a bucket on bytes that never change and are never freed. Many requests may
	 * share them.
	 */
	public static Bucket immortal(ByteBuffer bytes) {
		return new MemoryBucket(MemoryBlock.owned(bytes.slice(), "IMMORTAL"));
	}

	/**
	 * Creates a bucket on bytes that are only lent. Clear the pool before you reuse them:
	 * that sets aside what is still held.
	 */
	public static Bucket transientOf(ByteBuffer bytes, Pool loan) {
		MemoryBlock block = MemoryBlock.lent(bytes.slice(), null, 0);
		MemoryBucket bucket = new MemoryBucket(block);
		loan.onEnd(block::endLoan);
		return bucket;
	}

	/**
	 * Creates a bucket for a part of a file. The file is not touched until the bucket is
	 * read or sent.
	 */
	public static FileBucket file(Path path, long position, long length) {
		Assert.isTrue(position >= 0 && length >= 0, "'position' and 'length' must not be negative");
		return new FileBucket(path, null, position, length);
	}

	/**
	 * Creates a bucket for a part of a file that is open, so that it does not matter what
	 * becomes of its name. The caller closes the channel, when the request's pool ends at
	 * the earliest. Many requests may share it.
	 */
	public static FileBucket file(Path path, FileChannel channel, long position, long length) {
		Assert.isTrue(position >= 0 && length >= 0, "'position' and 'length' must not be negative");
		return new FileBucket(path, channel, position, length);
	}

	/**
	 * Creates a bucket for all that a blocking stream gives. It is read off the event
	 * loop, cannot be split or copied, and closes the stream at its end or with the pool.
	 */
	public static LazyBucket pipe(InputStream source, Pool pool) {
		return new PipeBucket(source, pool);
	}

	/** Creates the marker that asks every filter to pass on what it holds. */
	public static Bucket flush() {
		return new MarkerBucket("FLUSH");
	}

	/** Creates the marker that ends a stream. */
	public static Bucket eos() {
		return new MarkerBucket("EOS");
	}

	/**
	 * Creates the marker that fails a stream, with the status to answer if it is not too
	 * late for one.
	 */
	public static ErrorBucket error(int status) {
		Assert.isTrue(status >= 400 && status <= 599, "'status' must be from 400 to 599");
		return new ErrorBucket(status);
	}

	/**
	 * Returns the number of bytes: zero for metadata, and possibly
	 * {@link #UNKNOWN_LENGTH}.
	 */
	public abstract long length();

	/** Returns the name of this kind of bucket, such as {@code HEAP} or {@code FILE}. */
	public String kind() {
		return ClassUtils.getShortName(getClass());
	}

	/**
	 * Tells whether this is a marker. A filter passes on every marker, also those that it
	 * does not know.
	 */
	public final boolean isMetadata() {
		return this instanceof MetadataBucket;
	}

	/** Tells whether this is the FLUSH marker. */
	public final boolean isFlush() {
		return this instanceof MarkerBucket marker && marker.kind().equals("FLUSH");
	}

	/** Tells whether this is the EOS marker. */
	public final boolean isEos() {
		return this instanceof MarkerBucket marker && marker.kind().equals("EOS");
	}

	/**
	 * Returns a read-only view of the bytes, which is empty for metadata. Use the view
	 * before you pass the bucket on; to keep bytes, keep the bucket.
	 * @throws IllegalStateException if the bucket has yet to be {@link #read()}
	 */
	public abstract ByteBuffer bytes();

	/**
	 * Brings this bucket's first bytes into memory. A lazy bucket puts one block before
	 * itself and stands for the rest, or leaves its brigade when there is none; any other
	 * bucket stays as it is.
	 * @return the bucket that now holds the first bytes; an empty one if there were none
	 */
	public Mono<Bucket> read() {
		return Mono.just(this);
	}

	/**
	 * Cuts this bucket in two that share the bytes. This one keeps the first
	 * {@code offset}.
	 * @return the rest, which stands after this bucket
	 * @throws UnsupportedOperationException if this kind cannot be split
	 */
	public final Bucket split(long offset) {
		if (length() != UNKNOWN_LENGTH && (offset < 0 || offset > length())) {
			throw new IndexOutOfBoundsException("Cannot split " + this + " at " + offset);
		}
		Bucket rest = cut(offset);
		insertAfter(rest);
		return rest;
	}

	Bucket cut(long offset) {
		throw new UnsupportedOperationException("A " + kind() + " bucket cannot be split; read it first");
	}

	/**
	 * Returns a second bucket on the same bytes, in no brigade.
	 * @throws UnsupportedOperationException if this kind cannot be copied
	 */
	public Bucket copy() {
		throw new UnsupportedOperationException("A " + kind() + " bucket cannot be copied");
	}

	/**
	 * Makes lent bytes this bucket's own now, so that they outlive every pool. The end of
	 * a loan does the same.
	 */
	public void setAside() {
	}

	/** Puts a bucket directly before this one. */
	public final void insertBefore(Bucket bucket) {
		Assert.isTrue(bucket != this, "A bucket cannot stand beside itself");
		bucket.remove();
		link(this.previous, bucket, bucket);
	}

	/** Puts a bucket directly after this one. */
	public final void insertAfter(Bucket bucket) {
		Assert.isTrue(bucket != this, "A bucket cannot stand beside itself");
		bucket.remove();
		link(this, bucket, bucket);
	}

	/** Takes this bucket out of its brigade. It stays usable. */
	public final void remove() {
		this.previous.next = this.next;
		this.next.previous = this.previous;
		this.previous = this;
		this.next = this;
	}

	/** Removes this bucket and gives up its bytes, which spares setting them aside. */
	void discard() {
		remove();
	}

	static void link(Bucket after, Bucket first, Bucket last) {
		last.next = after.next;
		last.next.previous = last;
		after.next = first;
		first.previous = after;
	}

	@Override
	public String toString() {
		return isMetadata() ? kind() : kind() + "(" + ((length() == UNKNOWN_LENGTH) ? "?" : length()) + ")";
	}

}
