package io.apachemod.support.internal.limits;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;

import org.jspecify.annotations.Nullable;

/**
 * Finds out that a client is overdue, from a look at its connection every so often. A
 * wait counts from the first look that sees it, so none is cut short.
 */
public final class ClientWatch {

	private State state = State.BUSY;

	private long request = -1;

	private long bytesBefore;

	private long bytesAtLastLook;

	private @Nullable ClientWait wait;

	/**
	 * Takes a look.
	 * @param request changes with each request
	 * @param bytes counts all that the client has sent
	 */
	public boolean isOverdue(ServerLimits limits, State state, long request, long bytes, long now) {
		// The head has a wait of its own, but the body's goes on while nobody reads it
		State stage = (state == State.BUSY) ? State.BODY : state;
		if (stage != this.state || request != this.request) {
			this.state = stage;
			this.request = request;
			this.bytesBefore = this.bytesAtLastLook;
			this.wait = null;
		}
		this.bytesAtLastLook = bytes;
		if (this.wait == null) {
			this.wait = switch (state) {
				case IDLE -> limits.forNextRequest(now);
				case HEAD -> limits.forHead(now);
				case BODY -> limits.forBody(now);
				case BUSY -> null;
			};
		}
		if (this.wait == null) {
			return false;
		}
		// Empty lines are no request
		this.wait.received((state == State.IDLE) ? 0 : bytes - this.bytesBefore, now);
		if (state == State.BUSY) {
			this.wait.excuse(now);
		}
		return state != State.BUSY && this.wait.millisLeft(now) <= 0;
	}

	/** Returns what a client is told whose request's head is overdue. */
	public static ByteBuffer timeOutResponse() {
		return StandardCharsets.US_ASCII
			.encode("HTTP/1.1 408 Request Timeout\r\nContent-Length: 0\r\nConnection: close\r\n\r\n");
	}

	/** What the server waits for. */
	public enum State {

		/** A request after the first. */
		IDLE,

		/** The first request, or the rest of a head. */
		HEAD,

		/** More of a body. */
		BODY,

		/** Nothing that the client must send. */
		BUSY

	}

}
