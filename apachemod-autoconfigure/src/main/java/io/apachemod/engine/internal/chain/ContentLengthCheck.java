package io.apachemod.engine.internal.chain;

import io.apachemod.bucket.Brigade;

/** Holds a body to the {@code Content-Length} that it was announced with. */
final class ContentLengthCheck {

	private final long declared;

	private final String sender;

	private long seen;

	ContentLengthCheck(long declared, String sender) {
		this.declared = declared;
		this.sender = sender;
	}

	/**
	 * Counts a brigade that is in memory or of known length.
	 * @throws IllegalStateException if the body is longer than declared, or ends here and
	 * is shorter
	 */
	void count(Brigade brigade) {
		if (this.declared >= 0) {
			this.seen += brigade.length();
			if (this.seen > this.declared || (this.seen < this.declared && brigade.hasEos())) {
				throw new IllegalStateException(
						this.sender + " sent " + this.seen + " bytes under a Content-Length of " + this.declared);
			}
		}
	}

	boolean isDeclared() {
		return this.declared >= 0;
	}

}
