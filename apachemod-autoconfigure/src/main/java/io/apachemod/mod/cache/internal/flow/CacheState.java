package io.apachemod.mod.cache.internal.flow;

/**
 * The states of a GET or a HEAD that the cache may answer. {@link CacheStateMachine} has
 * the moves between them.
 */
enum CacheState {

	// Before the handler

	/** The stores are searched. A request begins here, and comes back after a wait. */
	LOOKING_UP,

	/** A stored response fits the request, but may not be for this client. */
	MATCHED,

	/** The response is for this client, but may be too old. */
	CHECKING_FRESHNESS,

	/** The stored response is served. */
	HIT,

	/** The stored response is served, and revalidated in the background. */
	STALE_WHILE_REVALIDATE,

	/** The request that this one waited for got no answer, so the stale one is served. */
	STALE_AFTER_WAIT,

	/** Nothing can be served: nothing fits, or what does is too old. */
	MISS,

	/** The client has said {@code only-if-cached}, and gets a 504. */
	UNSATISFIABLE,

	/** The request finds out whether another is fetching the same response. */
	LOCKING,

	/** It reads the other's body as that arrives. */
	JOINED,

	/** It waits until the other's response has begun, or will not be shared. */
	WAITING,

	/**
	 * It makes itself known, so that purges find the response that it is about to fetch.
	 */
	REGISTERING,

	/**
	 * It finds out whether another instance is fetching the response, and waits if so.
	 */
	LEASING,

	/** Another request has stored a response since the lookup. */
	OVERTAKEN,

	/** The request has ended before it could go to the handler, or has no more use. */
	ABORTED,

	/** The request is to go to the handler, with conditions or without. */
	FORWARDING,

	/** The handler is asked whether the stored response still holds. */
	REVALIDATING,

	/** The handler is asked for a whole response. */
	FETCHING,

	// After the handler

	/**
	 * Status and headers are known. An error page that takes their place begins here
	 * again.
	 */
	RESPONDED,

	/** The stored response still holds, and is refreshed and served. */
	REVALIDATED,

	/** The handler has failed, and the stored response is served in its place. */
	STALE_IF_ERROR,

	/** The client gets the handler's response. */
	FETCHED,

	/**
	 * The request has passed as it came, and has got a part. That tells whether the whole
	 * is worth asking for.
	 */
	PARTIAL,

	/** The request was a HEAD or said {@code no-store}, so there is nothing to store. */
	PASSING,

	/** The response is held against the rules for storing. */
	CHECKING_STORABILITY,

	/** The response may not be stored. */
	NOT_STORED,

	/** The body goes to the stores, and to each client that wants it. */
	FILLING

}
