package io.apachemod.mod.cache.internal.flow;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.rules.StoredResponse;

/** A response that the handler has been asked for, until it is stored or given up. */
final class PendingResponse {

	private static final int MOST_TAG_PURGES = 256;

	private final PendingResponses responses;

	private final String key;

	private final String lockKey;

	private final ClientIdentity client;

	/** Tells the waiters whether it is worth waiting again, should they still miss. */
	private final Sinks.One<Boolean> completed = Sinks.one();

	/** Its tags are not known before its response is. */
	private final List<Purge> tagPurges = new ArrayList<>(0);

	private @Nullable CacheEntry storing;

	private boolean over;

	/**
	 * @param lockKey the same for the requests that would get the same response
	 */
	PendingResponse(PendingResponses responses, String key, String lockKey, ClientIdentity client) {
		this.responses = responses;
		this.key = key;
		this.lockKey = lockKey;
		this.client = client;
	}

	String key() {
		return this.key;
	}

	String lockKey() {
		return this.lockKey;
	}

	/**
	 * Waiters go on in other threads, so that they do not hold up this response's own
	 * client.
	 */
	Mono<Boolean> await(Duration timeout) {
		return this.completed.asMono().publishOn(Schedulers.parallel()).timeout(timeout, Mono.just(false));
	}

	boolean hasWaiters() {
		return this.completed.currentSubscriberCount() > 0;
	}

	/** Says that the whole body has passed. */
	synchronized void finish() {
		if (!this.over) {
			this.responses.finish(this);
		}
	}

	Mono<Void> cancel(Purge purge) {
		PurgeCriterion criterion = Purges.criterionOf(purge);
		synchronized (this) {
			if (this.storing != null) {
				return purge.matches(this.storing) ? this.completed.asMono().then() : Mono.empty();
			}
			if (criterion.isTag() && this.tagPurges.size() < MOST_TAG_PURGES) {
				this.tagPurges.add(purge);
				return Mono.empty();
			}
		}
		if (!criterion.isTag() && !criterion.matchesKey(this.key)) {
			return Mono.empty();
		}
		abandon();
		// Storing may have begun since the look above
		return this.completed.asMono().then();
	}

	/**
	 * Stores an entry, unless it has been purged since the handler was asked.
	 * @param write is subscribed to apart from the request, which neither waits for it
	 * nor ends it
	 * @return whether it was
	 */
	boolean store(CacheEntry entry, Mono<Boolean> write) {
		if (!beginStoring(entry)) {
			abandon();
			return false;
		}

		StoredResponse response = CacheEntries.responseOf(entry);
		boolean reusable = Reuse.of(response, CacheControlDirectives.NONE, response.freshness().received()).serves();
		write.subscribe((stored) -> {
			this.responses.setUncacheable(this.lockKey, this.client, !reusable);
			complete(stored, stored);
		});
		return true;
	}

	private synchronized boolean beginStoring(CacheEntry entry) {
		if (this.over || this.tagPurges.stream().anyMatch((purge) -> purge.matches(entry))) {
			return false;
		}
		finish();
		this.over = true;
		this.storing = entry;
		return true;
	}

	/** Ends with nothing learnt of the resource, so one of the waiters takes over. */
	void abandon() {
		end(true);
	}

	/**
	 * Ends with a response that is not stored, so requests like this one no longer wait.
	 */
	void refuse() {
		this.responses.setUncacheable(this.lockKey, this.client, true);
		end(true);
	}

	/**
	 * Ends with a response that says nothing of the next, so only the present waiters go
	 * on by themselves.
	 */
	void fail() {
		end(false);
	}

	private void end(boolean waitAgain) {
		synchronized (this) {
			if (this.over) {
				return;
			}
			this.over = true;
		}
		complete(false, waitAgain);
	}

	private void complete(boolean stored, boolean waitAgain) {
		this.responses.remove(this, stored);
		this.completed.tryEmitValue(waitAgain);
	}

}
