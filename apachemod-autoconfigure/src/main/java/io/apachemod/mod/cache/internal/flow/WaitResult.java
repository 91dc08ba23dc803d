package io.apachemod.mod.cache.internal.flow;

/** How a request's wait for another's response has ended. */
enum WaitResult {

	/** There may be a response now, or another request to wait for. */
	LOOK_AGAIN,

	/** The response says nothing of the next, so each asks for its own. */
	ASK_ALONE,

	/** The handler has failed, or has not answered in time. */
	NO_ANSWER

}
