package io.apachemod.bucket;

/**
 * Says that the stream has failed here. Before the first byte has left, the client gets
 * an error page with the status; after that, the connection is broken.
 */
public final class ErrorBucket extends MetadataBucket {

	private final int status;

	ErrorBucket(int status) {
		this.status = status;
	}

	/** Returns the status to answer with. */
	public int status() {
		return this.status;
	}

	@Override
	public String kind() {
		return "ERROR";
	}

	@Override
	public Bucket copy() {
		return new ErrorBucket(this.status);
	}

}
