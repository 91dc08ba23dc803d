package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.Collapsing;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.rules.LockEligibility;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * One request's part in collapsing: of the requests that would get the same response, one
 * holds the lock and goes to the handler, and the others wait for what it stores.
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

	private @Nullable PendingResponse awaited;

	CacheLock(CacheRequest cacheRequest, PendingResponses responses, Clock clock) {
		this.cacheRequest = cacheRequest;
		this.request = cacheRequest.request();
		this.responses = responses;
		this.clock = clock;
	}

	void beforeLookup() {
		this.patient &= ++this.lookups < MOST_LOOKUPS;
		this.storeCountAtLookup = this.responses.storeCount(this.cacheRequest.key());
	}

	/**
	 * Joins the request that is fetching the same response. If there is none, it takes
	 * the lock where it may.
	 * @return whether there is one to {@link #await wait} for
	 */
	boolean join(CacheLookup.Result found, CacheLookup.@Nullable Match stale, ForwardReason reason,
			ClientIdentity client) {
		StoredResponse staleResponse = (stale != null) ? stale.response() : null;
		String key = this.cacheRequest.key();
		PendingResponse own = new PendingResponse(this.responses, key, this.cacheRequest.lockKey(found.anyVariant()),
				client);
		this.own = own;
		this.collapsible = this.patient && !found.available().isEmpty()
				&& Collapsing.of(reason, this.cacheRequest.directives(), staleResponse) == Collapsing.ALLOWED;
		boolean locks = this.collapsible && this.request.config().get(CacheSettings.LOCK)
				&& !this.responses.isUncacheable(own.lockKey(), client);
		// The client may be back for what it has just been sent
		this.awaited = (this.collapsible && !hasWaited()) ? this.responses.finishing(key) : null;
		if (this.awaited == null && locks) {
			this.awaited = isEligible(staleResponse) ? this.responses.lock(own)
					: this.responses.holderOf(own.lockKey());
		}
		return this.awaited != null;
	}

	private boolean isEligible(@Nullable StoredResponse stale) {
		return LockEligibility.of(this.request.method(), this.request.headersIn(), stale,
				hasWaited()) == LockEligibility.ELIGIBLE;
	}

	/**
	 * Waits for the request that was joined. All waits together end at
	 * {@code CacheLockMaxAge}.
	 */
	Outcome await(Supplier<Outcome> next) {
		Duration left = this.request.config()
			.get(CacheSettings.LOCK_MAX_AGE)
			.minusNanos(System.nanoTime() - this.begun);
		this.waitingSince = Objects.requireNonNullElseGet(this.waitingSince, this.clock::instant);
		return Outcome.later(Objects.requireNonNull(this.awaited)
			.await(left.isNegative() ? Duration.ZERO : left)
			.map((waitAgain) -> {
				this.patient = waitAgain;
				return next.get();
			}));
	}

	boolean hasWaited() {
		return this.waitingSince != null;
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
		return this.collapsible && this.responses.storeCount(this.cacheRequest.key()) != this.storeCountAtLookup;
	}

	/** Gives up the request's own response, so that one of its waiters takes over. */
	void release() {
		pending().abandon();
	}

	/** Returns the request's own response. */
	PendingResponse pending() {
		return Objects.requireNonNull(this.own);
	}

}
