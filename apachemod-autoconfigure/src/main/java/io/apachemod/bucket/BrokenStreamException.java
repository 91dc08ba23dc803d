package io.apachemod.bucket;

/**
 * What an {@link ErrorBucket} becomes when it reaches the end of its way.
 */
public final class BrokenStreamException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final int status;

	BrokenStreamException(int status) {
		super("The stream held an error bucket with status " + status);
		this.status = status;
	}

	/** Returns the status of the error bucket. */
	public int status() {
		return this.status;
	}

}
