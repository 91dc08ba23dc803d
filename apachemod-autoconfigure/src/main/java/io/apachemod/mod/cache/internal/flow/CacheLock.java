package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.arrival.ArrivingBody;
import io.apachemod.mod.cache.internal.delivery.Selection;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.lease.Lease;
import io.apachemod.mod.cache.internal.lease.LeaseOutcome;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.Collapsing;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.rules.Shareability;
import io.apachemod.mod.cache.internal.rules.StaleIfError;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.rules.Suitability;
import io.apachemod.mod.cache.internal.store.Leases;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * One request's part in collapsing: of the requests that would get the same response, one
 * holds the lock and goes to the handler, and the others read what it gets.
 */
final class CacheLock {

	/**
	 * A request looks again after each wait, and whenever another has stored meanwhile.
	 */
	private static final int MOST_LOOKUPS = 8;

	private final CacheRequest cacheRequest;

	private final Request request;

	private final PendingResponses responses;

	private final Clock clock;

	private final long begun = System.nanoTime();

	private int lookups;

	/** Whether the request is still willing to wait. */
	private boolean patient = true;

	/** Whether, as of its last miss, another's response would do for it. */
	private boolean collapsible;

	private long storeCountAtLookup;

	private @Nullable Instant waitingSince;

	private @Nullable PendingResponse own;

	private @Nullable Function<Duration, Mono<WaitResult>> wait;

	private @Nullable ForwardReason collapsedFor;

	private @Nullable Joined joined;

	private boolean uncacheable;

	private boolean holdsLock;

	private boolean lookedAgainForLease;

	private boolean unanswered;

	CacheLock(CacheRequest cacheRequest, PendingResponses responses, Clock clock) {
		this.cacheRequest = cacheRequest;
		this.request = cacheRequest.request();
		this.responses = responses;
		this.clock = clock;
	}

	void beforeLookup() {
		this.patient &= ++this.lookups < MOST_LOOKUPS;
		this.storeCountAtLookup = storeCount();
	}

	private long storeCount() {
		return this.responses.storeCount(this.cacheRequest.key())
				+ ((this.cacheRequest.user() != null) ? this.responses.storeCount(this.cacheRequest.key(true)) : 0);
	}

	/** Tells whether the last response that was stored for a user here was private. */
	boolean isPrivateToUsers() {
		return this.responses.isPrivateToUsers(this.cacheRequest.key());
	}

	/**
	 * Says that the request's response is to be stored, for its user alone or for all.
	 */
	void storing(boolean own) {
		pending().storeUnder(this.cacheRequest.key(own));
		if (this.cacheRequest.user() != null) {
			this.responses.setPrivateToUsers(this.cacheRequest.key(), own);
		}
	}

	/**
	 * Finds the request that is fetching the same response. If there is none, it takes
	 * the lock where it may.
	 * @param fills whether its own response could be stored
	 * @return the state that follows
	 */
	CacheState join(CacheLookup.Result found, CacheLookup.@Nullable Match stale, ForwardReason reason,
			ClientIdentity client, boolean fills) {
		// Until it is known to be private, the response may be one that all users share
		boolean alone = found.isOwnOnly();
		String key = this.cacheRequest.key(alone);
		List<JoinableFill> arriving = this.responses.fills(key);
		VariantKey known = arriving.isEmpty() ? found.anyVariant() : arriving.get(0).head().variantKey();
		PendingResponse own = new PendingResponse(this.responses, key, this.cacheRequest.lockKey(known, alone), client);
		this.own = own;
		this.uncacheable = found.available().isEmpty() || this.responses.isUncacheable(own.lockKey(), client);
		Collapsing collapsing = Collapsing.of(reason, this.cacheRequest.directives(),
				(stale != null) ? stale.response() : null);
		boolean shares = collapsing == Collapsing.ALLOWED;
		this.collapsible = shares && this.patient && !found.available().isEmpty();
		boolean locks = this.request.config().get(CacheSettings.LOCK);
		// The client may be back for what it has just been sent
		PendingResponse finishing = (this.collapsible && this.waitingSince == null) ? this.responses.finishing(key)
				: null;
		if (finishing != null) {
			this.wait = finishing::awaitStoring;
			return CacheState.WAITING;
		}
		if (shares && locks && joinAny(arriving, client)) {
			return CacheState.JOINED;
		}
		boolean waits = this.collapsible && locks && !this.uncacheable;
		boolean watches = locks && collapsing != Collapsing.OWN_RESPONSE_WANTED && stale != null
				&& waitsForFailure(stale.response());
		PendingResponse holder = (!waits && !watches) ? null
				: fills ? this.responses.lock(own) : this.responses.holderOf(own.lockKey());
		this.holdsLock = waits && fills && holder == null;
		if (holder == null) {
			return CacheState.REGISTERING;
		}
		this.collapsedFor = reason;
		this.wait = holder::awaitAnswer;
		return CacheState.WAITING;
	}

	/**
	 * Another's answer may be of no use, as with {@code max-age=0}, and its failure still
	 * spares this request the try. That costs a wait while the handler is well, so it is
	 * done once, and only for a response that asks to stand in.
	 */
	private boolean waitsForFailure(StoredResponse stale) {
		return this.patient && this.collapsedFor == null && stale.directives().has("stale-if-error")
				&& this.cacheRequest.staleIfError(stale, 504, this.clock.instant()) == StaleIfError.ALLOWED;
	}

	private boolean joinAny(List<JoinableFill> fills, ClientIdentity client) {
		for (JoinableFill fill : fills) {
			Reuse reuse = this.cacheRequest.reuseOf(fill.head(), this.clock.instant());
			if ((reuse.serves() || (reuse == Reuse.REVALIDATE_ON_REQUEST && hasAwaited(fill.head())))
					&& !Selection.startsFarFrom(fill.lengthSoFar(), this.request)) {
				ArrivingBody.Reader reader = fill
					.join((head) -> this.cacheRequest.suitabilityOf(head) == Suitability.FITS
							&& Shareability.allows(client, head), this.request.pool());
				if (reader != null) {
					this.joined = new Joined(fill, reader);
					return true;
				}
			}
		}
		return false;
	}

	Joined joined() {
		return Objects.requireNonNull(this.joined);
	}

	/** Tells whether it is known that the request's own response will not be stored. */
	boolean isUncacheable() {
		return this.uncacheable;
	}

	/** Tells whether a response for the request's URL is arriving. */
	boolean isAnyArriving() {
		return !this.responses.fills(this.cacheRequest.key()).isEmpty()
				|| (this.cacheRequest.user() != null && !this.responses.fills(this.cacheRequest.key(true)).isEmpty());
	}

	/**
	 * Waits for the request that was found. All waits together end at
	 * {@code CacheLockMaxAge}.
	 */
	Outcome await(Supplier<Outcome> next) {
		this.waitingSince = Objects.requireNonNullElseGet(this.waitingSince, this.clock::instant);
		return Outcome.later(Objects.requireNonNull(this.wait).apply(timeLeft()).map((result) -> {
			this.patient = result == WaitResult.LOOK_AGAIN;
			this.unanswered = result == WaitResult.NO_ANSWER && this.collapsedFor != null;
			return next.get();
		}));
	}

	private Duration timeLeft() {
		Duration left = this.request.config()
			.get(CacheSettings.LOCK_MAX_AGE)
			.minusNanos(System.nanoTime() - this.begun);
		return left.isNegative() ? Duration.ZERO : left;
	}

	/**
	 * Extends this instance's lock to the others that share a store, or waits for the one
	 * that has done so. The requests that wait here go on waiting for this one.
	 * @param mayStandIn whether there is a stale response for the case of no answer
	 * @param next is given the state that follows
	 */
	Outcome lease(CacheLookup.Result found, ForwardReason reason, BooleanSupplier mayStandIn,
			Function<CacheState, Outcome> next) {
		Lease lease = this.holdsLock ? leaseIn(found) : null;
		if (lease == null) {
			return next.apply(CacheState.FORWARDING);
		}
		pending().hold(lease);
		Instant since = this.clock.instant();
		return Outcome.later(lease.take(this.lookedAgainForLease)
			.timeout(timeLeft(), Mono.fromSupplier(() -> lease.hasWaited() ? LeaseOutcome.FAILED : null))
			.defaultIfEmpty(LeaseOutcome.NOT_SHARED)
			// The driver's thread is not for the handler
			.publishOn(Schedulers.parallel())
			.map((outcome) -> {
				boolean inVain = outcome == LeaseOutcome.FAILED && mayStandIn.getAsBoolean();
				if (outcome != LeaseOutcome.STORED && !inVain) {
					return next.apply(CacheState.FORWARDING);
				}
				this.lookedAgainForLease = true;
				if (lease.hasWaited()) {
					this.waitingSince = Objects.requireNonNullElse(this.waitingSince, since);
					this.collapsedFor = reason;
				}
				if (inVain) {
					this.patient = false;
					this.unanswered = true;
					pending().fail(504);
				}
				// The other instance has done what a revalidation in the background is
				// for
				boolean done = lease.hasWaited() && BackgroundRevalidations.isOne(this.request);
				return next.apply(done ? CacheState.ABORTED : CacheState.OVERTAKEN);
			}));
	}

	private @Nullable Lease leaseIn(CacheLookup.Result found) {
		for (CacheLookup.AvailableStore available : found.available()) {
			CacheStore store = available.store().store();
			if (store instanceof Leases.Source shared) {
				return new Lease(shared.leases(), store.timeout(), pending().key(), pending().lockKey(),
						this.responses.instance());
			}
		}
		return null;
	}

	/**
	 * Returns why the request would have gone to the handler, if it has waited for one
	 * that did.
	 */
	@Nullable ForwardReason collapsedFor() {
		return this.collapsedFor;
	}

	/** Tells whether the handler has failed the request that this one waited for. */
	boolean hasWaitedInVain() {
		return this.unanswered;
	}

	/**
	 * Tells whether a response was made while the request waited, and so does for a
	 * reload.
	 */
	boolean hasAwaited(StoredResponse response) {
		return this.waitingSince != null
				&& Collapsing.satisfiesReload(response, this.cacheRequest.directives(), this.waitingSince);
	}

	/**
	 * Makes the request's own response known to purges, until the request ends.
	 * @return {@code false} if it has ended already
	 */
	boolean register() {
		PendingResponse own = pending();
		this.responses.add(own);
		Pool pool = this.request.pool();
		return pool.ifAlive(() -> pool.onEnd(own::abandon)) != null;
	}

	/** Tells whether a response that may do has been stored since the lookup. */
	boolean isOvertaken() {
		return this.collapsible && storeCount() != this.storeCountAtLookup;
	}

	/** Gives up the request's own response, so that one of its waiters takes over. */
	void release() {
		pending().abandon();
	}

	/** Returns the request's own response. */
	PendingResponse pending() {
		return Objects.requireNonNull(this.own);
	}

	/** Another request's fill, and this one's place in it. */
	record Joined(JoinableFill fill, ArrivingBody.Reader reader) {

	}

}
