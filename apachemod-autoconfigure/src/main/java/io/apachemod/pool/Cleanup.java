package io.apachemod.pool;

/**
 * An action that is registered with a {@link Pool}. It runs at most once.
 */
public interface Cleanup {

	/** Runs the action now, unless it has run or was cancelled. */
	void run();

	/** Withdraws the action, so that it never runs. */
	void cancel();

}
