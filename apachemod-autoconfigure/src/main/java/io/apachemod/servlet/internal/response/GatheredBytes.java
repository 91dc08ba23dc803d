package io.apachemod.servlet.internal.response;

import java.util.Arrays;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;

/** Copies of an application's writes, in buckets that grow with the body. */
final class GatheredBytes {

	private static final int SMALLEST = 256;

	private static final int LARGEST = 32 * 1024;

	private static final byte[] NONE = new byte[0];

	private final Brigade full = Brigade.of();

	private byte[] last = NONE;

	private int used;

	private int size;

	int size() {
		return this.size;
	}

	void add(byte[] bytes, int offset, int length) {
		int fitting = Math.min(length, this.last.length - this.used);
		System.arraycopy(bytes, offset, this.last, this.used, fitting);
		this.used += fitting;
		int rest = length - fitting;
		if (rest > 0) {
			seal();
			this.last = new byte[Math.max(rest, Math.min(LARGEST, Math.max(SMALLEST, this.size)))];
			System.arraycopy(bytes, offset + fitting, this.last, 0, rest);
			this.used = rest;
		}
		this.size += length;
	}

	Brigade take() {
		seal();
		this.size = 0;
		return this.full.takeAll();
	}

	private void seal() {
		if (this.used > 0) {
			this.full.add(Bucket.of((this.used == this.last.length) ? this.last : Arrays.copyOf(this.last, this.used)));
		}
		this.last = NONE;
		this.used = 0;
	}

}
