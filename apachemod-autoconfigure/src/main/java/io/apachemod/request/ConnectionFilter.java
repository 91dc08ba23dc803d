package io.apachemod.request;

import io.apachemod.bucket.Brigade;

/**
 * Sees the bytes of one connection, headers and framing included. Each method runs on the
 * event loop, is given buckets in memory, and returns at once what is to go on. If it
 * throws, the connection is closed.
 */
public interface ConnectionFilter {

	/** Takes bytes that have come from the client. */
	default Brigade received(Brigade bytes) {
		return bytes;
	}

	/** Takes bytes that are on their way to the client. */
	default Brigade sending(Brigade bytes) {
		return bytes;
	}

}
