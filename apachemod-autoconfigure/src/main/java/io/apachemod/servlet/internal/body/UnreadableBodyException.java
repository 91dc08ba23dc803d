package io.apachemod.servlet.internal.body;

import java.io.IOException;
import java.net.SocketTimeoutException;
import java.util.concurrent.TimeoutException;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/**
 * Tells hooks and filters that a body has stalled, is malformed or has broken off, which
 * is no fault of the server's. A servlet gets the container's own exception.
 */
final class UnreadableBodyException extends ResponseStatusException {

	private static final long serialVersionUID = 1L;

	private final IOException original;

	UnreadableBodyException(IOException original) {
		super(isTimeOut(NestedExceptionUtils.getMostSpecificCause(original)) ? HttpStatus.REQUEST_TIMEOUT
				: HttpStatus.BAD_REQUEST, "The request's body could not be read.", original);
		this.original = original;
	}

	private static boolean isTimeOut(Throwable cause) {
		return cause instanceof SocketTimeoutException || cause instanceof TimeoutException;
	}

	IOException original() {
		return this.original;
	}

}
