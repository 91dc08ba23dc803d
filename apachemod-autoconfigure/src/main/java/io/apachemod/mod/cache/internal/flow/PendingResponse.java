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
import io.apachemod.mod.cache.internal.lease.Lease;
import io.apachemod.mod.cache.internal.lease.LeaseOutcome;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.rules.StaleIfError;
import io.apachemod.mod.cache.internal.rules.StoredResponse;

/** A response that the handler has been asked for, until it is stored or given up. */
final class PendingResponse {

	private static final int MOST_TAG_PURGES = 256;

	private final PendingResponses responses;

	private volatile String key;

	private final String lockKey;

	private final ClientIdentity client;

	/**
	 * Tells those who wait for the lock that there is a body to join, or will be none.
	 */
	private final Sinks.One<WaitResult> answered = Sinks.one();

	private final Sinks.One<WaitResult> completed = Sinks.one();

	/** Tells those who come back for the response that a store has it, or none will. */
	private final Sinks.One<WaitResult> readable = Sinks.one();

	private volatile @Nullable JoinableFill fill;

	private volatile @Nullable Lease lease;

	/** Its tags are not known before its response is. */
	private final List<Purge> tagPurges = new ArrayList<>(0);

	private volatile @Nullable CacheEntry replaced;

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

	/**
	 * Only its head tells whether a response is one user's. It comes before all storing.
	 */
	void storeUnder(String key) {
		this.key = key;
	}

	String lockKey() {
		return this.lockKey;
	}

	Mono<WaitResult> awaitAnswer(Duration timeout) {
		return await(this.answered, timeout);
	}

	Mono<WaitResult> awaitStoring(Duration timeout) {
		return await(this.readable, timeout);
	}

	/** Waiters go on in other threads, so that they do not hold up the handler. */
	private static Mono<WaitResult> await(Sinks.One<WaitResult> event, Duration timeout) {
		return event.asMono().publishOn(Schedulers.parallel()).timeout(timeout, Mono.just(WaitResult.NO_ANSWER));
	}

	boolean hasWaiters() {
		return this.answered.currentSubscriberCount() + this.readable.currentSubscriberCount()
				+ this.completed.currentSubscriberCount() > 0;
	}

	@Nullable JoinableFill fill() {
		return this.fill;
	}

	synchronized boolean isOver() {
		return this.over;
	}

	/** Keeps a lease until the response is stored or given up. */
	void hold(Lease lease) {
		this.lease = lease;
		if (isOver()) {
			lease.end(LeaseOutcome.GIVEN_UP);
		}
	}

	/** Tells the other instances what has become of the response. */
	void endLease(LeaseOutcome outcome) {
		Lease lease = this.lease;
		if (lease != null) {
			lease.end(outcome);
		}
	}

	/** Lets others read the body as it arrives, in place of waiting for it. */
	void offer(JoinableFill fill) {
		boolean offered;
		synchronized (this) {
			this.fill = fill;
			offered = !this.over && this.tagPurges.stream().noneMatch(this::matchesFill);
			if (offered) {
				this.responses.setUncacheable(this.lockKey, this.client, false);
				this.responses.offer(this);
			}
		}
		if (offered) {
			this.answered.tryEmitValue(isReusable(fill.head()) ? WaitResult.LOOK_AGAIN : WaitResult.ASK_ALONE);
		}
		else {
			abandon();
			fill.close();
		}
	}

	private boolean matchesFill(Purge purge) {
		JoinableFill fill = this.fill;
		return fill != null && purge.matches(CacheEntries.create(this.key, "", 0, fill.head()));
	}

	private static boolean isReusable(StoredResponse response) {
		return Reuse.of(response, CacheControlDirectives.NONE, response.freshness().received()).serves();
	}

	/** Says that the whole body has passed. */
	synchronized void finish() {
		if (!this.over) {
			this.responses.finish(this);
		}
	}

	/**
	 * Names the entry that the response will confirm or take the place of. A purge of
	 * that stops the response too, which could otherwise undo a soft one by having other
	 * tags.
	 */
	void replaces(CacheEntry entry) {
		this.replaced = entry;
	}

	Mono<Void> cancel(Purge purge) {
		CacheEntry replaced = this.replaced;
		if (replaced != null && purge.matches(replaced)) {
			abandon();
			return this.completed.asMono().then();
		}
		PurgeCriterion criterion = Purges.criterionOf(purge);
		synchronized (this) {
			if (this.storing != null) {
				return purge.matches(this.storing) ? this.completed.asMono().then() : Mono.empty();
			}
			if (this.fill != null && !matchesFill(purge)) {
				return Mono.empty();
			}
			if (this.fill == null && criterion.isTag() && this.tagPurges.size() < MOST_TAG_PURGES) {
				this.tagPurges.add(purge);
				return Mono.empty();
			}
		}
		if (!criterion.isTag() && !criterion.mayMatchKey(this.key)) {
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

		boolean reusable = isReusable(CacheEntries.responseOf(entry));
		this.responses.setUncacheable(this.lockKey, this.client, !reusable);
		write.subscribe((stored) -> {
			endLease((stored && reusable) ? LeaseOutcome.STORED : LeaseOutcome.NOT_SHARED);
			complete(stored, stored ? WaitResult.LOOK_AGAIN : WaitResult.ASK_ALONE);
		});
		return true;
	}

	/** Says that one store has the entry, so that no request waits for the others. */
	void readable() {
		this.responses.release(this, true);
		this.answered.tryEmitValue(WaitResult.LOOK_AGAIN);
		this.readable.tryEmitValue(WaitResult.LOOK_AGAIN);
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
		end(WaitResult.LOOK_AGAIN, LeaseOutcome.GIVEN_UP);
	}

	/**
	 * Ends with a response that is not stored, so requests like this one no longer wait.
	 */
	void refuse() {
		this.responses.setUncacheable(this.lockKey, this.client, true);
		end(WaitResult.LOOK_AGAIN, LeaseOutcome.NOT_SHARED);
	}

	/**
	 * Ends with a response that says nothing of the next, so only the present waiters go
	 * on by themselves.
	 */
	void fail(int status) {
		if (StaleIfError.isFailure(status)) {
			end(WaitResult.NO_ANSWER, LeaseOutcome.FAILED);
		}
		else {
			end(WaitResult.ASK_ALONE, LeaseOutcome.NOT_SHARED);
		}
	}

	/** Ends with a part of a response, which shows that the whole could be stored. */
	void promise() {
		this.responses.setUncacheable(this.lockKey, this.client, false);
		abandon();
	}

	private void end(WaitResult result, LeaseOutcome outcome) {
		synchronized (this) {
			if (this.over) {
				return;
			}
			this.over = true;
		}
		endLease(outcome);
		complete(false, result);
	}

	private void complete(boolean stored, WaitResult result) {
		this.responses.remove(this, stored);
		JoinableFill fill = this.fill;
		if (fill != null) {
			fill.close();
		}
		this.answered.tryEmitValue(result);
		this.readable.tryEmitValue(result);
		this.completed.tryEmitValue(result);
	}

}
