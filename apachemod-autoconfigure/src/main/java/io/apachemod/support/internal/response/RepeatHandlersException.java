package io.apachemod.support.internal.response;

import java.util.concurrent.CancellationException;

/**
 * Thrown by an output filter before anything is sent, it drops a handler hook's response
 * and has the handler hooks run again. Whoever throws it sees to it that this ends.
 */
public final class RepeatHandlersException extends CancellationException {

	private static final long serialVersionUID = 1L;

	public RepeatHandlersException() {
		super("The handler hooks are to run again");
	}

}
