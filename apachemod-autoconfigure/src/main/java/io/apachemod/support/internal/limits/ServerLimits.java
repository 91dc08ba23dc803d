package io.apachemod.support.internal.limits;

import java.time.Duration;

import org.jspecify.annotations.Nullable;

/**
 * What a configuration asks of the web server. It holds for the whole port, as the host
 * is not known before a request's head has come. Where a value is {@code null}, the
 * server keeps its own.
 *
 * @param lineRoom the bytes that a request line needs
 * @param headRoom the bytes that a whole head needs
 * @param fields the most headers; zero for no limit
 * @param countsRequests whether the module closes a connection that has had enough
 * @param answersTrace whether the module answers TRACE for every host
 */
public record ServerLimits(@Nullable Duration timeout, @Nullable Duration keepAlive, ReadLimit head, ReadLimit body,
		@Nullable Integer lineRoom, @Nullable Integer headRoom, @Nullable Integer fields, boolean countsRequests,
		boolean answersTrace) {

	public static final ServerLimits NONE = new ServerLimits(null, null, ReadLimit.NONE, ReadLimit.NONE, null, null,
			null, false, false);

	public ClientWait forNextRequest(long now) {
		return new ClientWait(ReadLimit.NONE, millis(this.keepAlive), now);
	}

	public ClientWait forHead(long now) {
		return new ClientWait(this.head, millis(this.timeout), now);
	}

	public ClientWait forBody(long now) {
		return new ClientWait(this.body, millis(this.timeout), now);
	}

	public ClientWait forProgress(long now) {
		return new ClientWait(ReadLimit.NONE, millis(this.timeout), now);
	}

	public boolean limitsTime() {
		return shortest() < ClientWait.FOR_EVER;
	}

	/** Returns the milliseconds between two looks at a connection. */
	public long period() {
		return Math.max(50, Math.min(500, shortest() / 8));
	}

	private long shortest() {
		return Math.min(Math.min(millis(this.timeout), millis(this.keepAlive)),
				Math.min(this.head.millis(0), this.body.millis(0)));
	}

	/** Puts the server's own timeout in the place of one that is not set. */
	public ServerLimits orTimeout(long millis) {
		return (this.timeout != null || millis <= 0) ? this
				: new ServerLimits(Duration.ofMillis(millis), this.keepAlive, this.head, this.body, this.lineRoom,
						this.headRoom, this.fields, this.countsRequests, this.answersTrace);
	}

	/** Does that for the wait between requests. */
	public ServerLimits orKeepAlive(long millis) {
		return (this.keepAlive != null || millis <= 0) ? this
				: new ServerLimits(this.timeout, Duration.ofMillis(millis), this.head, this.body, this.lineRoom,
						this.headRoom, this.fields, this.countsRequests, this.answersTrace);
	}

	private static long millis(@Nullable Duration time) {
		return (time != null) ? time.toMillis() : ClientWait.FOR_EVER;
	}

}
