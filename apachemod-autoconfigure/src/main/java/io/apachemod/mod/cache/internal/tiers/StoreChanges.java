package io.apachemod.mod.cache.internal.tiers;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;

/**
 * The purges and writes that are under way or have just ended. One that overlaps a lookup
 * may have outdated what that has found, which is then not copied to another store.
 */
public final class StoreChanges {

	private static final int STRIPES = 4096;

	private static final int MOST_REMEMBERED = 1024;

	private final Set<Change> underWay = new HashSet<>();

	/** When a change of one key last ended, for groups of keys so that it stays small. */
	private final long[] keysChanged = new long[STRIPES];

	/** The purges that may match many keys, the latest first. */
	private final Deque<Ended> ended = new ArrayDeque<>();

	private long forgottenUpTo;

	private volatile long count;

	/** Returns the mark for a lookup that begins now. */
	public long mark() {
		return this.count;
	}

	/**
	 * Runs a purge, or a write under one key, once the copies that it matches have
	 * landed. No other lands until it is over.
	 */
	public <T> Mono<T> during(Purge scope, Mono<T> work) {
		return Mono.using(() -> begin(scope, null), (change) -> landing(scope).then(work), this::end);
	}

	private synchronized Change begin(Purge scope, @Nullable CacheEntry copied) {
		Change change = new Change(scope, copied, Sinks.empty());
		this.underWay.add(change);
		return change;
	}

	private Mono<Void> landing(Purge scope) {
		return endOf((change) -> change.copied() != null && scope.matches(change.copied()));
	}

	/** Completes when what is being written under a key now has been. */
	Mono<Void> writesTo(String key) {
		return endOf((change) -> key.equals(change.scope().key()));
	}

	private synchronized Mono<Void> endOf(Predicate<Change> which) {
		List<Mono<Void>> ends = this.underWay.stream().filter(which).map((change) -> change.end().asMono()).toList();
		return ends.isEmpty() ? Mono.empty() : Mono.when(ends);
	}

	private void end(Change change) {
		synchronized (this) {
			long now = this.count + 1;
			String key = change.scope().key();
			if (key != null) {
				this.keysChanged[stripeOf(key)] = now;
			}
			else {
				this.ended.addFirst(new Ended(change.scope(), now));
				if (this.ended.size() > MOST_REMEMBERED) {
					this.forgottenUpTo = this.ended.removeLast().count();
				}
			}
			this.underWay.remove(change);
			this.count = now;
		}
		change.end().tryEmitEmpty();
	}

	private static int stripeOf(String key) {
		return Math.floorMod(key.hashCode(), STRIPES);
	}

	/** Tells whether an entry that a lookup has found may have been outdated. */
	public synchronized boolean mayHaveChanged(CacheEntry entry, long mark) {
		return this.keysChanged[stripeOf(entry.key())] > mark || this.forgottenUpTo > mark
				|| this.underWay.stream().anyMatch((change) -> change.scope().matches(entry))
				|| this.ended.stream()
					.takeWhile((purge) -> purge.count() > mark)
					.anyMatch((purge) -> purge.scope().matches(entry));
	}

	/**
	 * Starts the write of a copy, unless its entry may have been outdated.
	 * @param mark that of the lookup that found it
	 * @param write must not fail
	 * @return whether it was started
	 */
	public boolean land(CacheEntry entry, long mark, Mono<Void> write) {
		Change change;
		synchronized (this) {
			if (mayHaveChanged(entry, mark)) {
				return false;
			}
			change = begin(Purges.ofKey(entry.key()), entry);
		}
		write.doFinally((signal) -> end(change)).subscribe();
		return true;
	}

	private record Change(Purge scope, @Nullable CacheEntry copied, Sinks.Empty<Void> end) {
	}

	private record Ended(Purge scope, long count) {
	}

}
