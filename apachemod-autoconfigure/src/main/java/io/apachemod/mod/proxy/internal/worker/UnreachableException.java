package io.apachemod.mod.proxy.internal.worker;

/**
 * Says that nothing of a request has left, so that another upstream can still have it.
 */
public final class UnreachableException extends RuntimeException {

	private static final long serialVersionUID = 1L;

	private final int status;

	private final boolean busy;

	/**
	 * Makes one.
	 * @param status for the client, if no other upstream answers
	 * @param busy whether no connection was free, which is no fault of the upstream's
	 */
	public UnreachableException(int status, boolean busy, Throwable cause) {
		super(null, cause, false, false);
		this.status = status;
		this.busy = busy;
	}

	public int status() {
		return this.status;
	}

	public boolean isBusy() {
		return this.busy;
	}

}
