package io.apachemod.mod.cache.internal.flow;

import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.quota.UserQuotas;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.Leases;
import io.apachemod.mod.cache.internal.store.PacedWriter;
import io.apachemod.request.Request;

/** The stores that are taking one body. */
final class StoreWriters {

	/** A store that lags for longer is left out, so that it holds up no client. */
	private static final Duration LONGEST_LAG = Duration.ofSeconds(2);

	private final List<Target> targets = new ArrayList<>(2);

	private final boolean lengthKnown;

	private long written;

	/**
	 * Offers a body to each store. One that goes by the file is used alone or not at all,
	 * as a copy of the bytes elsewhere would hide that the file has changed.
	 * @param file the one that the body is the whole of, if so
	 * @param forOneUser whether it must fit in a user's share
	 */
	StoreWriters(List<CacheLookup.AvailableStore> stores, Request request, long length, @Nullable Path file,
			boolean forOneUser) {
		this.lengthKnown = length != Bucket.UNKNOWN_LENGTH;
		for (CacheLookup.AvailableStore available : stores) {
			long largest = forOneUser ? UserQuotas.shareOf(available.store(), request.config()) : Long.MAX_VALUE;
			CacheStore.Writer writer = (length <= largest) ? available.store()
				.open(new CacheStore.Offer(request, length, this.targets.isEmpty() ? file : null, available.mark()))
					: null;
			if (writer != null) {
				this.targets.add(new Target(available.store(), writer, largest));
				if (!needBytes()) {
					break;
				}
			}
		}
	}

	static boolean wouldTake(List<CacheLookup.AvailableStore> stores, Request request, long length,
			boolean forOneUser) {
		StoreWriters trial = new StoreWriters(stores, request, length, null, forOneUser);
		boolean taken = !trial.isEmpty();
		trial.abort();
		return taken;
	}

	synchronized boolean isEmpty() {
		return this.targets.isEmpty();
	}

	/** Tells whether other instances will find the body. */
	synchronized boolean isShared() {
		return this.targets.stream().anyMatch((target) -> target.store().store() instanceof Leases.Source);
	}

	synchronized boolean needBytes() {
		return !this.targets.isEmpty() && this.targets.get(0).writer().needsBytes();
	}

	/** Leaves out the stores that take no more. */
	synchronized void write(Brigade part) {
		if (needBytes()) {
			this.written += part.length();
			this.targets.removeIf((target) -> !target.take(part, this.written));
		}
	}

	/**
	 * Completes when the stores can take more. Those behind one that is sure to have room
	 * keep up or are left out.
	 */
	synchronized Mono<Void> caughtUp() {
		Mono<Void> all = Mono.empty();
		for (Target target : this.targets) {
			if (target.writer() instanceof PacedWriter paced) {
				all = all.then(paced.caughtUp().timeout(LONGEST_LAG, Mono.fromRunnable(() -> leaveOut(target))));
			}
			if (this.lengthKnown) {
				break;
			}
		}
		return all;
	}

	private synchronized void leaveOut(Target target) {
		if (this.targets.remove(target)) {
			target.abort();
		}
	}

	/** Hands over the writers for a commit. */
	synchronized Commit commit(CacheEntry entry) {
		List<Target> taking = List.copyOf(this.targets);
		this.targets.clear();
		return new Commit(taking.stream().map(Target::store).toList(),
				Flux.fromIterable(taking)
					.flatMap((target) -> target.store()
						.commit(target.writer(), entry)
						.mapNotNull((stored) -> stored ? target.store() : null)),
				() -> taking.forEach(Target::abort));
	}

	synchronized void abort() {
		this.targets.forEach(Target::abort);
		this.targets.clear();
	}

	/**
	 * A commit that has not begun.
	 *
	 * @param stores those that will try
	 * @param run begins in all of them at once, and gives each when it has taken the body
	 * @param abort is for a commit that is never run
	 */
	record Commit(List<CircuitBreakerStore> stores, Flux<CircuitBreakerStore> run, Runnable abort) {
	}

	private record Target(CircuitBreakerStore store, CacheStore.Writer writer, long largest) {

		boolean take(Brigade part, long lengthSoFar) {
			if (lengthSoFar > this.largest) {
				abort();
				return false;
			}
			for (Bucket bucket : part) {
				if (bucket.length() > 0
						&& !Boolean.TRUE.equals(this.store.attempt(() -> this.writer.write(bucket.bytes())))) {
					abort();
					return false;
				}
			}
			return true;
		}

		void abort() {
			this.store.attempt(() -> {
				this.writer.abort();
				return null;
			});
		}

	}

}
