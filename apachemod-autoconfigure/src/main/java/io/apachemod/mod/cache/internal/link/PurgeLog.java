package io.apachemod.mod.cache.internal.link;

import java.time.Duration;
import java.util.List;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.internal.store.PurgeOrder;

/** The recent purges of all instances, in one order. */
public interface PurgeLog {

	/** Adds a purge, and nudges all instances. */
	Mono<Void> append(String id, PurgeOrder order);

	/** Gives the next records after a position, or only the end if there is none. */
	Mono<Page> read(@Nullable Position after);

	/**
	 * Connects, and listens for nudges.
	 * @param anew whether to give up the present connections first
	 */
	Mono<Void> connect(boolean anew, Runnable onNudge);

	/**
	 * Runs an action whenever the driver has connected, before any answer comes that way.
	 */
	void onConnected(Runnable action);

	/** Tells whether records have come with no nudge, so that it should connect again. */
	boolean missesNudges();

	/**
	 * Gives a text that changes when a server that has entries, but not this log, has
	 * restarted or been replaced. Gives nothing if that cannot be told.
	 */
	Mono<String> servers();

	/** Tells whether the application has stopped its own connections. */
	boolean isStopped();

	/**
	 * The place of a record. Its id tells it from another that took the same number after
	 * the log had gone back.
	 *
	 * @param epoch when the log was begun
	 */
	record Position(long epoch, long number, String id) {

		/** The start of whichever log there is. */
		public static final Position START = new Position(0, 0, "-");

	}

	/**
	 * A purge in the log.
	 *
	 * @param age how long it had been there when it was read
	 */
	record Item(Position position, PurgeOrder order, Duration age) {
	}

	/**
	 * What a read has found.
	 *
	 * @param end the position of the log's last record
	 */
	record Page(Continuity continuity, List<Item> items, Position end) {

		boolean isLast() {
			return this.items.isEmpty() || reached().equals(this.end);
		}

		Position reached() {
			return this.items.isEmpty() ? this.end : this.items.get(this.items.size() - 1).position();
		}

	}

	/** How the log stands to the position that was asked for. */
	enum Continuity {

		/** It has the position, and all that came after. */
		WHOLE,

		/** It has dropped the position for room. */
		TRIMMED,

		/** It has gone back, or is another log. */
		BROKEN

	}

}
