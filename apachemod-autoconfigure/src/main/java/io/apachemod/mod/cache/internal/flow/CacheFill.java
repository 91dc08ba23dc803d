package io.apachemod.mod.cache.internal.flow;

import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.rules.NotStoredReason;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.request.Request;

/**
 * Copies a body to a store on its way to the client, and publishes it if it ends well.
 */
final class CacheFill implements OutputFilter {

	private final CacheRequest cacheRequest;

	private final Request request;

	private final List<CacheLookup.AvailableStore> stores;

	private final PendingResponse pending;

	private final StorageDecision decision;

	private final CacheUpdate update;

	private final StoredRenditions renditions;

	/** While the length is unknown, every store that may take the body gets it. */
	private final List<Target> targets = new ArrayList<>(1);

	private @Nullable StoredResponse response;

	private boolean begun;

	private boolean marked;

	private long length = Bucket.UNKNOWN_LENGTH;

	private long seen;

	private boolean forced;

	/** Why the client's side takes no more. */
	private @Nullable Throwable lost;

	CacheFill(CacheRequest cacheRequest, List<CacheLookup.AvailableStore> stores, PendingResponse pending,
			StorageDecision decision, CacheUpdate update, StoredRenditions renditions) {
		this.cacheRequest = cacheRequest;
		this.request = cacheRequest.request();
		this.stores = stores;
		this.pending = pending;
		this.decision = decision;
		this.update = update;
		this.renditions = renditions;
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		if (!this.begun) {
			this.begun = true;
			begin(brigade);
		}
		return needsBytes() ? brigade.drain((part) -> pass(part, next)) : pass(brigade, next);
	}

	private synchronized void begin(Brigade first) {
		this.length = first.hasEos() ? first.length() : this.request.headersOut().declaredLength();
		Path file = (first.hasEos() && first.first() instanceof FileBucket whole && whole.position() == 0
				&& whole.length() == this.length) ? whole.path() : null;
		for (CacheLookup.AvailableStore available : this.stores) {
			CacheStore.Writer writer = (this.targets.isEmpty() || this.length == Bucket.UNKNOWN_LENGTH)
					? available.store().open(new CacheStore.Offer(this.request, this.length, file, available.mark()))
					: null;
			if (writer != null) {
				this.targets.add(new Target(available.store(), writer));
			}
		}
		if (this.targets.isEmpty()) {
			this.update.refused(this.stores.isEmpty() ? NotStoredReason.STORE_AWAY : NotStoredReason.SIZE);
			return;
		}
		this.request.pool().onEnd(this::abort);
		this.response = this.decision.toStore();
		this.update.storing();
	}

	private synchronized boolean needsBytes() {
		return !this.targets.isEmpty() && this.targets.get(0).writer().needsBytes();
	}

	/** Tells whether the body is to be stored to its end with no client. */
	synchronized boolean isWanted() {
		int percent = this.request.config().get(CacheSettings.FORCE_COMPLETION);
		this.forced |= this.pending.hasWaiters() || percent == 0
				|| (this.length > 0 && this.seen * 100.0 >= (double) percent * this.length);
		return this.forced && !this.targets.isEmpty();
	}

	private Mono<Void> pass(Brigade part, BrigadeSink next) {
		boolean storing = copy(part);
		if (this.lost != null) {
			part.clear();
			return storing ? Mono.empty() : Mono.error(this.lost);
		}
		if (!this.marked && this.response != null) {
			this.marked = true;
			part.addFirst(this.renditions);
		}
		return !storing ? next.pass(part) : next.pass(part).onErrorResume((ex) -> isWanted(), (ex) -> {
			this.lost = ex;
			return Mono.empty();
		});
	}

	/** Tells whether more is wanted. */
	private synchronized boolean copy(Brigade part) {
		if (this.targets.isEmpty()) {
			return false;
		}
		if (part.hasError()) {
			abort();
			return false;
		}
		this.seen += part.length();
		if (needsBytes()) {
			this.targets.removeIf((target) -> !target.take(part));
		}
		if (this.targets.isEmpty()) {
			this.pending.refuse();
		}
		else if (part.hasEos()) {
			publish();
		}
		else if (this.seen == this.length) {
			this.pending.finish();
		}
		return !this.targets.isEmpty();
	}

	private void publish() {
		Map<String, String> choices = this.cacheRequest.choicesMade();
		if (choices == null || this.cacheRequest.isAnsweredForOneClient()
				|| (this.length != Bucket.UNKNOWN_LENGTH && this.seen != this.length)) {
			abort();
			return;
		}
		ThreadLocalRandom random = ThreadLocalRandom.current();
		String bodyId = CacheKeys
			.digest(this.cacheRequest.key() + random.nextLong() + " " + random.nextLong() + " " + System.nanoTime());
		StoredResponse head = Objects.requireNonNull(this.response);
		CacheEntry entry = CacheEntries.create(this.cacheRequest.key(), bodyId, this.seen,
				head.with(head.variantKey().with(choices)));
		Deque<Target> waiting = new ArrayDeque<>(this.targets);
		this.targets.clear();
		if (!this.pending.store(entry, Mono.defer(() -> commit(waiting, entry)))) {
			waiting.forEach(Target::abort);
		}
	}

	private Mono<Boolean> commit(Deque<Target> waiting, CacheEntry entry) {
		Target target = waiting.poll();
		if (target == null) {
			return Mono.just(false);
		}
		this.renditions.of(new CacheLookup.Match(target.store(), entry));
		return target.store().commit(target.writer(), entry).flatMap((stored) -> {
			if (!stored) {
				return commit(waiting, entry);
			}
			waiting.forEach(Target::abort);
			return this.update.outdate(target.store()).thenReturn(true);
		});
	}

	private synchronized void abort() {
		this.targets.forEach(Target::abort);
		this.targets.clear();
		this.pending.abandon();
	}

	private record Target(CircuitBreakerStore store, CacheStore.Writer writer) {

		boolean take(Brigade part) {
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
