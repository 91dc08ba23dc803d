package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.LazyBucket;
import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.rules.NotStoredReason;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.mod.cache.internal.tiers.Tiers;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * What the handler's response does to the stored one, and to the requests that wait for
 * it.
 */
final class CacheUpdate {

	private static final Pattern WHOLE_LENGTH = Pattern.compile("/(\\d{1,18})$");

	private final CacheRequest cacheRequest;

	private final Request request;

	private final PendingResponse pending;

	private final ClientIdentity client;

	private final ForwardReason reason;

	/** The entry that the response takes the place of. */
	private final CacheLookup.@Nullable Match earlier;

	private final CacheLookup.Result found;

	private final Tiers tiers;

	/** A write may end after its request has moved on. */
	private final Config config;

	private final Clock clock;

	private final Instant requested;

	CacheUpdate(CacheRequest cacheRequest, PendingResponse pending, ClientIdentity client, ForwardReason reason,
			CacheLookup.@Nullable Match earlier, CacheLookup.Result found, Tiers tiers, Clock clock) {
		this.cacheRequest = cacheRequest;
		this.request = cacheRequest.request();
		this.pending = pending;
		this.client = client;
		this.reason = reason;
		this.earlier = earlier;
		this.found = found;
		this.tiers = tiers;
		this.config = this.request.config();
		this.clock = clock;
		this.requested = clock.instant();
		if (earlier != null) {
			pending.replaces(earlier.entry());
		}
	}

	/** Judges the response's headers as they stand, under a status. */
	StorageDecision decide(int status) {
		return new StorageDecision(this.cacheRequest, status, this.client, this.requested, this.clock.instant());
	}

	/** The handler has confirmed an entry with a 304. */
	void revalidated(CacheLookup.Match stale, @Nullable Bucket body) {
		stale.store().count(StoreStatistics.Result.REVALIDATED);
		CacheStatus.revalidated(this.request, this.reason, refresh(stale, body));
	}

	/** The handler has failed, and the entry stays as it is. */
	void failed() {
		this.pending.fail(this.request.status());
	}

	/**
	 * A response to HEAD refreshes the entry that it describes, and outdates any other
	 * (RFC 9111, 4.3.5).
	 */
	void passed() {
		CacheLookup.Match earlier = this.earlier;
		if (earlier != null && this.request.status() == 200 && !this.cacheRequest.forbidsStoring()) {
			Table headers = this.request.headersOut();
			long length = headers.declaredLength();
			if (earlier.response().status() == 200 && earlier.response().hasChoices()
					&& earlier.response().headers().isDescribedBy(headers, earlier.entry().length())) {
				refresh(earlier, null);
				if (length >= 0) {
					headers.setContentLength(length);
				}
			}
			else {
				dropEarlier();
			}
		}
		this.pending.abandon();
		CacheStatus.forwarded(this.request, this.reason, null);
	}

	/**
	 * Updates an entry with the response's headers, and returns why not, or {@code null}.
	 * @param body goes to the stores that lack it, if it is in memory
	 */
	private @Nullable NotStoredReason refresh(CacheLookup.Match stale, @Nullable Bucket body) {
		Table headers = this.request.headersOut();
		StorageDecision.addDate(headers, this.clock.instant());
		stale.response().headers().complete(headers, this.request.handlerHeaders());
		StorageDecision decision = decide(stale.response().status());
		if (decision.refusal() != null) {
			this.pending.refuse();
			dropEarlier();
			return decision.refusal();
		}
		// Headers alone make neither a user's body everybody's, nor the other way round
		if (decision.isForOneUser() != stale.response().isForOneUser()) {
			this.pending.abandon();
			dropEarlier();
			return NotStoredReason.PRIVATE;
		}
		CacheEntry entry = CacheEntries.withResponse(stale.entry(), decision.refreshing(stale.response()));
		List<CacheLookup.Match> copies = this.found.fitting()
			.stream()
			.filter((match) -> match.entry().bodyId().equals(entry.bodyId()))
			.toList();
		List<CircuitBreakerStore> holders = copies.stream().map(CacheLookup.Match::store).toList();
		boolean atHand = body != null && !(body instanceof LazyBucket);
		StoreWriters lacking = new StoreWriters(
				this.found.available().stream().filter((other) -> atHand && !holders.contains(other.store())).toList(),
				this.request, entry.length(), null, decision.isForOneUser());
		if (body != null && !lacking.isEmpty()) {
			lacking.write(Brigade.of(body.copy()));
		}
		StoreWriters.Commit commit = lacking.commit(entry);
		Flux<CircuitBreakerStore> updates = Flux.fromIterable(copies)
			.flatMap((copy) -> copy.store()
				.update(entry, copy.mark())
				.mapNotNull((updated) -> updated ? copy.store() : null));
		if (!this.pending.store(entry, settle(entry, Stream.concat(holders.stream(), commit.stores().stream()).toList(),
				updates.mergeWith(commit.run())))) {
			commit.abort().run();
		}
		return null;
	}

	/**
	 * Learns from a 206, a 304 or a response to HEAD whether the next request is to ask
	 * for the whole.
	 * @return whether the whole could be stored
	 */
	boolean learnFromPart(List<CacheLookup.AvailableStore> stores) {
		int status = this.request.status();
		StorageDecision decision = decide((status == 206 || status == 304) ? 200 : status);
		NotStoredReason refusal = decision.refusal();
		// A 304 need not say all that the whole response does
		if (status >= 400
				|| (status == 304 && refusal != NotStoredReason.NO_STORE && refusal != NotStoredReason.PRIVATE)) {
			return false;
		}
		if (refusal == null && StoreWriters.wouldTake(stores, this.request, wholeLength(), decision.isForOneUser())) {
			this.pending.promise();
			return true;
		}
		this.pending.refuse();
		return false;
	}

	private long wholeLength() {
		Table headers = this.request.headersOut();
		if (this.request.status() != 206) {
			return headers.declaredLength();
		}
		Matcher whole = WHOLE_LENGTH.matcher(Objects.toString(headers.getFirst(HttpHeaders.CONTENT_RANGE), ""));
		return whole.find() ? Long.parseLong(whole.group(1)) : Long.MAX_VALUE;
	}

	/** The response is not stored. */
	void refused(NotStoredReason refusal) {
		int status = this.request.status();
		boolean aboutTheResource = !this.request.isErrorPage() && status != 206 && status != 304
				&& (status < 400 || status == 404 || status == 410);
		if (aboutTheResource) {
			this.pending.refuse();
		}
		else if (status == 304) {
			this.pending.abandon();
		}
		else {
			this.pending.fail(status);
		}
		if (aboutTheResource || status == 404 || status == 410) {
			dropEarlier();
		}
		CacheStatus.forwarded(this.request, this.reason, refusal);
	}

	/** A store has begun to take the body. */
	void storing() {
		CacheStatus.stored(this.request, this.reason);
	}

	/** What one user is told does not outdate what all others get. */
	private void dropEarlier() {
		CacheLookup.Match earlier = this.earlier;
		if (earlier != null && (!this.client.personal() || earlier.response().isForOneUser())) {
			this.tiers.changes()
				.during(Purges.ofKey(earlier.entry().key()), removeEarlier((store) -> true))
				.subscribe();
		}
	}

	/** Commits a new entry, and gives whether any store has taken it. */
	Mono<Boolean> store(CacheEntry entry, StoreWriters.Commit commit) {
		return settle(entry, commit.stores(), commit.run());
	}

	/**
	 * Follows the writes of an entry. Requests go on as soon as one store has it. A store
	 * that does not get it loses the earlier one, which would hide it or outlast it.
	 * @param writes gives each of those that try when it has the entry
	 */
	private Mono<Boolean> settle(CacheEntry entry, List<CircuitBreakerStore> trying, Flux<CircuitBreakerStore> writes) {
		CacheLookup.Match earlier = this.earlier;
		boolean sameKey = earlier != null && earlier.entry().key().equals(entry.key());
		boolean noLongerPrivate = earlier != null && !sameKey && earlier.response().isForOneUser();
		Mono<Boolean> settled = writes.index().flatMap((written) -> {
			Mono<Void> counted = this.tiers.quotas().count(written.getT2(), entry, this.config);
			if (written.getT1() > 0) {
				return counted.thenReturn(written.getT2());
			}
			Predicate<CircuitBreakerStore> outdated = (store) -> noLongerPrivate
					|| (sameKey && !trying.contains(store));
			List<CircuitBreakerStore> inFront = this.found.inFrontOf(written.getT2());
			Mono<Void> readable = removeEarlier(outdated.and((store) -> noLongerPrivate || inFront.contains(store)))
				.then(counted)
				.then(Mono.fromRunnable(this.pending::readable));
			return readable.and(removeEarlier(outdated.and((store) -> sameKey && !inFront.contains(store))))
				.thenReturn(written.getT2());
		})
			.collectList()
			.flatMap((taken) -> taken.isEmpty() ? Mono.just(false)
					: removeEarlier((store) -> sameKey && trying.contains(store) && !taken.contains(store))
						.thenReturn(true));
		return this.tiers.changes().during(Purges.ofKey(entry.key()), settled);
	}

	private Mono<Void> removeEarlier(Predicate<CircuitBreakerStore> from) {
		return Flux.fromIterable(this.found.fitting())
			.distinct(CacheLookup.Match::store)
			.filter((match) -> from.test(match.store()))
			.flatMap((match) -> match.store().remove(Purges.ofKey(match.entry().key())).onErrorComplete())
			.then();
	}

}
