package io.apachemod.support.internal.response;

import java.util.concurrent.CancellationException;

/**
 * Stops a body that nobody will get, such as an endless one under HEAD. It is no failure.
 */
public final class BodyNotWantedException extends CancellationException {

	private static final long serialVersionUID = 1L;

	private final boolean stopsServlet;

	public BodyNotWantedException() {
		this("The response has no body", false);
	}

	private BodyNotWantedException(String message, boolean stopsServlet) {
		super(message);
		this.stopsServlet = stopsServlet;
	}

	/** Returns one for a body that was made for the cache, and not for its client. */
	public static BodyNotWantedException byCache() {
		return new BodyNotWantedException("The rest of the body is not wanted", true);
	}

	/**
	 * Tells whether a servlet's write is to fail. A container lets it write on under a
	 * HEAD that its client has sent.
	 */
	public boolean stopsServlet() {
		return this.stopsServlet;
	}

}
