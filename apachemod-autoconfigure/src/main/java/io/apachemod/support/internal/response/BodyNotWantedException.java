package io.apachemod.support.internal.response;

import java.util.concurrent.CancellationException;

/**
 * Stops a body that nobody will get, such as an endless one under HEAD. It is no failure.
 */
public final class BodyNotWantedException extends CancellationException {

	private static final long serialVersionUID = 1L;

	public BodyNotWantedException() {
		super("The response has no body");
	}

}
