package io.apachemod.engine.internal;

import java.util.concurrent.CancellationException;

/**
 * Stops a body that nobody will get, such as an endless one under HEAD. It is no failure.
 */
final class BodyNotWantedException extends CancellationException {

	private static final long serialVersionUID = 1L;

	BodyNotWantedException() {
		super("The response has no body");
	}

}
