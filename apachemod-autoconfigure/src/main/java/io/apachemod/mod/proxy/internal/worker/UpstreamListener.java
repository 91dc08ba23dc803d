package io.apachemod.mod.proxy.internal.worker;

/** Hears how an exchange with an upstream goes. */
public interface UpstreamListener {

	UpstreamListener NONE = new UpstreamListener() {
	};

	/** The head of the response has come, and the client has not got it yet. */
	default void answered(int status) {
	}

	/** Bytes of either body have passed. */
	default void transferred(int bytes) {
	}

	/** It has the request, and has been silent for too long. */
	default void timedOut() {
	}

}
