package io.apachemod.mod.cache;

import java.time.Instant;
import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpMethod;

import io.apachemod.filter.OutputFilter;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** A GET or a HEAD that has gone to the handler: what its response does to the cache. */
final class CacheUpdate implements ResponseListener {

	private final CacheLookup lookup;

	private final Request request;

	private final List<CacheLookup.Answer> stores;

	private final PendingResponse flight;

	private final ClientIdentity asker;

	private final String reason;

	/** The entry that the response takes the place of. */
	private final CacheLookup.@Nullable Match earlier;

	private final Instant requested;

	private @Nullable Revalidation revalidation;

	private volatile @Nullable CacheFill fill;

	CacheUpdate(CacheLookup lookup, List<CacheLookup.Answer> stores, PendingResponse flight, ClientIdentity asker, String reason,
			CacheLookup.@Nullable Match earlier) {
		this.lookup = lookup;
		this.request = lookup.request;
		this.stores = stores;
		this.flight = flight;
		this.asker = asker;
		this.reason = reason;
		this.earlier = earlier;
		this.requested = lookup.cache.now();
		lookup.choices.watch();
		this.request.outlastClient(() -> {
			CacheFill begun = this.fill;
			return (begun != null) ? begun.isWanted() : flight.hasWaiters();
		});
	}

	CacheUpdate revalidating(Revalidation revalidation) {
		this.revalidation = revalidation;
		revalidation.addConditions();
		return this;
	}

	boolean standsIn(int status) {
		return this.revalidation != null && this.revalidation.standsIn(status);
	}

	@Override
	public void cancel() {
		this.flight.abandon();
	}

	@Override
	public OutputFilter onResponse() {
		int status = this.request.status();
		Revalidation revalidation = this.revalidation;
		if (revalidation != null) {
			revalidation.restoreConditions();
			if (status == 304 && revalidation.hasAsked()) {
				revalidation.stale().store().count(StoreStatistics.Result.REVALIDATED);
				CacheStatus.revalidated(this.request, this.reason, refresh(revalidation.stale()));
				return revalidation.answer();
			}
			if (revalidation.standsIn(status)) {
				this.flight.fail();
				revalidation.stale().store().count(StoreStatistics.Result.STALE);
				return revalidation.standIn();
			}
		}
		this.lookup.countMiss();
		if (this.request.method().equals(HttpMethod.HEAD) || this.lookup.wishes.has("no-store")) {
			return onResponseNotStored();
		}
		StorageDecision verdict = new StorageDecision(this.lookup, status, this.asker, this.requested);
		if (verdict.refusal() != null) {
			refuse(verdict.refusal());
			return OutputFilter.PASS;
		}
		CacheFill fill = new CacheFill(this.lookup, this.flight, verdict, this);
		this.fill = fill;
		return fill;
	}

	/**
	 * A response to HEAD refreshes the entry that it describes, and outdates any other
	 * (RFC 9111, 4.3.5).
	 */
	private OutputFilter onResponseNotStored() {
		CacheLookup.Match earlier = this.earlier;
		if (earlier != null && this.request.status() == 200 && !this.lookup.wishes.has("no-store")) {
			Table headers = this.request.headersOut();
			long length = headers.declaredLength();
			if (earlier.response().status() == 200 && earlier.response().hasChoices()
					&& earlier.response().headers().isDescribedBy(headers, earlier.entry().length())) {
				refresh(earlier);
				if (length >= 0) {
					headers.setContentLength(length);
				}
			}
			else {
				dropEarlier();
			}
		}
		this.flight.abandon();
		CacheStatus.forwarded(this.request, this.reason, null);
		return OutputFilter.PASS;
	}

	/**
	 * Updates an entry with the response's headers, and returns why not, or {@code null}.
	 */
	private @Nullable String refresh(CacheLookup.Match stale) {
		Table headers = this.request.headersOut();
		StorageDecision.date(headers, this.lookup.cache.now());
		stale.response().headers().complete(headers, this.request.handlerHeaders());
		StorageDecision verdict = new StorageDecision(this.lookup, stale.response().status(), this.asker, this.requested);
		if (verdict.refusal() != null) {
			this.flight.refuse();
			dropEarlier();
			return verdict.refusal();
		}
		CacheEntry entry = CacheEntries.withResponse(stale.entry(), verdict.refreshing(stale.response()));
		this.flight.store(entry, stale.store().update(entry));
		return null;
	}

	void refuse(String refusal) {
		int status = this.request.status();
		boolean aboutTheResource = !this.request.isErrorPage() && status != 206 && status != 304
				&& (status < 400 || status == 404 || status == 410);
		if (aboutTheResource) {
			this.flight.refuse();
		}
		else if (status == 304) {
			this.flight.abandon();
		}
		else {
			this.flight.fail();
		}
		if (aboutTheResource || status == 404 || status == 410) {
			dropEarlier();
		}
		CacheStatus.forwarded(this.request, this.reason, refusal);
	}

	void reportStored() {
		CacheStatus.stored(this.request, this.reason);
	}

	List<CacheLookup.Answer> stores() {
		return this.stores;
	}

	/** What one user is told does not outdate what all others get. */
	private void dropEarlier() {
		if (this.earlier != null && !this.asker.personal()) {
			this.earlier.store().remove(Purges.ofKey(this.lookup.key)).onErrorComplete().subscribe();
		}
	}

	/** An entry that is still fresh in an earlier store would hide the new one. */
	Mono<Void> outdate(CircuitBreakerStore chosen) {
		return (this.earlier == null || this.earlier.store() == chosen) ? Mono.empty()
				: Mono.defer(() -> Objects.requireNonNull(this.earlier).store().remove(Purges.ofKey(this.lookup.key)))
					.onErrorComplete();
	}

}
