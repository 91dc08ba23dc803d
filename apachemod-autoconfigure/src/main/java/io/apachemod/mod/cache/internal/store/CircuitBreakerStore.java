package io.apachemod.mod.cache.internal.store;

import java.io.Writer;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;
import reactor.util.retry.Retry;

import org.springframework.core.NestedExceptionUtils;

import io.apachemod.bucket.Bucket;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.pool.Pool;

/**
 * Keeps a store's troubles from requests. One that fails or is slow is left out, and
 * tried in the background until it has answered and caught up on the purges that it
 * missed.
 */
public final class CircuitBreakerStore {

	private static final Log logger = LogFactory.getLog(CircuitBreakerStore.class);

	private static final String PROBE = "http://probe.invalid:80/";

	private static final Duration FIRST_ANSWER = Duration.ofSeconds(5);

	private static final Duration BETWEEN_PROBES = Duration.ofMillis(250);

	private static final Duration LONGEST_PROBE = Duration.ofMinutes(1);

	private static final Duration LONGEST_SEARCH = Duration.ofMinutes(10);

	/** How many times longer than a read a write may take. */
	private static final int WRITE_FACTOR = 4;

	/** Past this, the store is emptied when it returns. */
	private static final int MOST_MISSED = 10_000;

	public static final String IN_USE = "in use";

	private final String name;

	private final CacheStore store;

	private final StoreStatistics statistics;

	private final Deque<PurgeOrder> missed = new ArrayDeque<>();

	private final AtomicBoolean warned = new AtomicBoolean();

	private final Disposable.Swap recovery = Disposables.swap();

	private volatile boolean away;

	private volatile @Nullable Trust trust;

	private volatile @Nullable Sharing sharing;

	private CircuitBreakerStore(String name, CacheStore store, StoreStatistics statistics) {
		this.name = name;
		this.statistics = statistics;
		this.store = store;
	}

	/**
	 * Waits for a first answer, since connecting takes longer than a request would wait.
	 */
	public static CircuitBreakerStore open(String name, CacheStore store, StoreStatistics statistics, Pool pool) {
		CircuitBreakerStore breaker = new CircuitBreakerStore(name, store, statistics);
		pool.onEnd(breaker.recovery::dispose);
		breaker.ask(() -> store.find(PROBE), FIRST_ANSWER).block();
		return breaker;
	}

	public String name() {
		return this.name;
	}

	public CacheStore store() {
		return this.store;
	}

	/** Makes this one of an instance's own stores, which others' purges must reach. */
	public void trustBy(Trust trust) {
		this.trust = trust;
	}

	/**
	 * Makes this the store that instances share.
	 * @param inStep tells whether it has had all purges, without which it is not used
	 * @param onFailure is run when it is left out
	 */
	public void shareWhile(BooleanSupplier inStep, Runnable onFailure) {
		this.sharing = new Sharing(inStep, onFailure);
	}

	public boolean isShared() {
		return this.sharing != null;
	}

	/** Tells whether it has failed, and has not answered since. */
	public boolean isLeftOut() {
		return this.away;
	}

	/** Tells whether requests go on without it. */
	public boolean isAway() {
		Sharing sharing = this.sharing;
		return this.away || (sharing != null && !sharing.inStep().getAsBoolean());
	}

	public String state() {
		Trust trust = this.trust;
		return isAway() ? "left out" : this.warned.get() ? "cannot store"
				: (trust != null && trust.isLost()) ? "recent entries only" : IN_USE;
	}

	public void count(StoreStatistics.Result result) {
		this.statistics.of(result).increment();
	}

	public boolean is(CacheStore store) {
		return this.store == store;
	}

	/** Gives nothing if the store is away. */
	public Mono<CacheStore.Found> find(String key) {
		Trust trust = this.trust;
		return (trust == null || trust.isWhole()) ? findAll(key) : trust.sift(() -> findAll(key));
	}

	private Mono<CacheStore.Found> findAll(String key) {
		return ask(() -> this.store.find(key), this.store.timeout());
	}

	public Mono<Bucket> body(CacheEntry entry, Pool pool) {
		return ask(() -> this.store.body(entry, pool), this.store.timeout());
	}

	public boolean isRemote() {
		return this.store instanceof RemoteStore.Source;
	}

	/** Gives nothing if the store is away, or is not a remote one. */
	public <T> Mono<T> askRemote(Function<RemoteStore, Mono<T>> question) {
		return (this.store instanceof RemoteStore.Source source)
				? ask(() -> question.apply(source.remote()), this.store.timeout()) : Mono.empty();
	}

	/** Makes a write that may be lost, as it is if the store is away or full. */
	public Mono<Void> offerRemote(Function<RemoteStore, Mono<Void>> write) {
		return call(() -> (this.store instanceof RemoteStore.Source source && !isAway()) ? write.apply(source.remote())
				: Mono.<Void>empty())
			.timeout(this.store.timeout().multipliedBy(WRITE_FACTOR))
			.onErrorComplete();
	}

	private <T> Mono<T> ask(Supplier<Mono<T>> question, Duration timeout) {
		try {
			Mono<T> answer = isAway() ? Mono.empty() : question.get();
			if (ImmediateMonos.isImmediate(answer)) {
				return Mono.justOrEmpty(answer.block());
			}
			// A store's own thread is not for compressing the hit
			return answer.timeout(timeout).doOnError(this::leaveOut).onErrorComplete().publishOn(Schedulers.parallel());
		}
		catch (Throwable ex) {
			leaveOut(ex);
			return Mono.empty();
		}
	}

	public CacheStore.@Nullable Writer open(CacheStore.Offer offer) {
		return isAway() ? null : attempt(() -> this.store.open(offer));
	}

	/** Runs a step of storing, whose failure costs only the entry. */
	public <T> @Nullable T attempt(Supplier<@Nullable T> step) {
		try {
			return step.get();
		}
		catch (Throwable ex) {
			warn("cannot store", ex);
			return null;
		}
	}

	public Mono<Boolean> commit(CacheStore.Writer writer, CacheEntry entry) {
		return write(call(() -> writer.commit(entry)));
	}

	public Mono<Boolean> update(CacheEntry entry, long mark) {
		return write(call(() -> this.store.update(entry, mark)).thenReturn(true));
	}

	/**
	 * Reactor's own defer lets some errors, such as a missing class, pass by everyone.
	 */
	private static <T> Mono<T> call(Supplier<Mono<T>> call) {
		return Mono.defer(() -> {
			try {
				return call.get();
			}
			catch (Error ex) {
				return Mono.error(new IllegalStateException(ex));
			}
		});
	}

	private Mono<Boolean> write(Mono<Boolean> work) {
		return work.timeout(this.store.timeout().multipliedBy(WRITE_FACTOR))
			.doOnNext((stored) -> this.warned.compareAndSet(stored && !this.away, false))
			.doOnError((ex) -> warn("cannot store", ex))
			.onErrorComplete()
			.defaultIfEmpty(false);
	}

	public Mono<Void> remove(Purge purge) {
		return carryOut(new PurgeOrder(Purges.criterionOf(purge), null));
	}

	public Mono<Void> makeStale(Purge purge, Instant time) {
		return carryOut(new PurgeOrder(Purges.criterionOf(purge), time));
	}

	/** Carries out a purge, or fails and does so when the store is back. */
	public Mono<Void> carryOut(PurgeOrder order) {
		return (this.away ? Mono.<Void>error(new IllegalStateException("The store is away")) : carryOutOnce(order))
			.onErrorMap((ex) -> {
				remember(order, ex);
				return postponed(order, ex);
			});
	}

	public RuntimeException postponed(PurgeOrder order, Throwable cause) {
		return new IllegalStateException(
				"The cache store '" + name() + "' will be purged of " + order.purge() + " when it answers again",
				cause);
	}

	/** Tries a purge, for a caller that keeps it if it fails. */
	public Mono<Void> carryOutOnce(PurgeOrder order) {
		Purge purge = order.purge();
		Instant time = order.staleFrom();
		return call(() -> (time != null) ? this.store.makeStale(purge, time) : this.store.remove(purge))
			.timeout((purge.key() != null) ? this.store.timeout() : LONGEST_SEARCH);
	}

	private synchronized void remember(PurgeOrder order, Throwable cause) {
		if (this.missed.size() >= MOST_MISSED) {
			this.missed.clear();
			this.missed.add(PurgeOrder.EVERYTHING);
		}
		this.missed.add(order);
		leaveOut(cause);
	}

	public synchronized void leaveOut(Throwable cause) {
		if (this.away) {
			return;
		}
		this.away = true;
		warn("is left out until it answers again", cause);
		this.recovery.replace(probe()
			.then(Mono.defer(this::catchUp).subscribeOn(Schedulers.parallel()).repeat(() -> !returnIfCaughtUp()).then())
			.retryWhen(Retry.fixedDelay(Long.MAX_VALUE, BETWEEN_PROBES))
			.delaySubscription(BETWEEN_PROBES)
			.subscribe());
		Sharing sharing = this.sharing;
		if (sharing != null) {
			Schedulers.parallel().schedule(sharing.onFailure());
		}
	}

	/**
	 * Waits longer each time for any answer, and then wants one in time. A driver that is
	 * disconnected keeps every question, cancelled or not, and sends them when it is
	 * back.
	 */
	private Mono<CacheStore.Found> probe() {
		Mono<CacheStore.Found> question = call(() -> this.store.find(PROBE));
		AtomicReference<Duration> patience = new AtomicReference<>(this.store.timeout());
		UnaryOperator<Duration> longer = (last) -> Collections.min(List.of(last.multipliedBy(2), LONGEST_PROBE));
		return Mono.defer(() -> question.timeout(patience.getAndUpdate(longer)))
			.then(question.timeout(this.store.timeout()));
	}

	private Mono<Void> catchUp() {
		PurgeOrder next = nextMissed();
		return (next == null) ? Mono.empty() : carryOutOnce(next).doOnSuccess((done) -> forget(next));
	}

	private synchronized @Nullable PurgeOrder nextMissed() {
		return this.missed.peek();
	}

	private synchronized void forget(PurgeOrder done) {
		this.missed.remove(done);
	}

	private synchronized boolean returnIfCaughtUp() {
		if (!this.missed.isEmpty()) {
			return false;
		}
		this.away = false;
		this.warned.set(false);
		logger.info("The cache store '" + name() + "' is in use again");
		return true;
	}

	private void warn(String what, Throwable cause) {
		if (this.warned.compareAndSet(false, true)) {
			logger.warn("The cache store '" + name() + "' " + what + ": "
					+ NestedExceptionUtils.getMostSpecificCause(cause));
		}
	}

	private record Sharing(BooleanSupplier inStep, Runnable onFailure) {
	}

}
