package io.apachemod.mod.cache.internal.lease;

/** What has become of the response that a lease was taken for. */
public enum LeaseOutcome {

	/** It is in the shared store. */
	STORED,

	/** It is of no use to other instances. */
	NOT_SHARED,

	/** The handler has failed. */
	FAILED,

	/** Nothing was learnt, so another takes over. */
	GIVEN_UP

}
