package io.apachemod.mod.cache.internal.link;

import java.security.SecureRandom;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.PurgeOrder;

/**
 * Purges Redis, and only then tells the other instances, which would otherwise copy the
 * old body forward again. What fails is kept, and sent later.
 */
final class PurgeSender {

	private static final int AT_ONCE = 8;

	private final String name = Long.toHexString(new SecureRandom().nextLong()) + "-";

	private final AtomicLong count = new AtomicLong();

	private final Outbox outbox = new Outbox();

	/** By id, what was announced and has not been read back. */
	private final Map<String, PurgeOrder> unconfirmed = new ConcurrentHashMap<>();

	/** Those of them that Redis has acknowledged. */
	private final Set<String> acknowledged = ConcurrentHashMap.newKeySet();

	private final AtomicBoolean flushing = new AtomicBoolean();

	private final PurgeLog log;

	private final OwnStores own;

	private final Supplier<LinkTimes> times;

	private final LinkStatistics statistics;

	PurgeSender(PurgeLog log, OwnStores own, Supplier<LinkTimes> times, LinkStatistics statistics) {
		this.log = log;
		this.own = own;
		this.times = times;
		this.statistics = statistics;
	}

	Mono<Void> send(PurgeOrder order, CircuitBreakerStore shared) {
		return shared.carryOutOnce(order).then(Mono.defer(() -> announce(order)));
	}

	private Mono<Void> announce(PurgeOrder order) {
		String id = this.name + this.count.incrementAndGet();
		this.unconfirmed.put(id, order);
		return this.log.append(id, order).timeout(this.times.get().patience()).doOnSuccess((done) -> {
			this.statistics.sent().increment();
			this.acknowledged.add(id);
		}).doOnError((ex) -> this.unconfirmed.remove(id));
	}

	void owe(PurgeOrder order) {
		this.outbox.add(order);
	}

	int owed() {
		return this.outbox.size();
	}

	/** Tells whether a record that was read is this instance's own. */
	boolean confirm(String id) {
		this.unconfirmed.remove(id);
		return id.startsWith(this.name);
	}

	/** Returns the ids that a read which begins now must come upon, if none has yet. */
	List<String> expected() {
		return List.copyOf(this.acknowledged);
	}

	/** Takes up again what Redis has acknowledged and then lost. */
	void settle(List<String> expected) {
		for (String id : expected) {
			this.acknowledged.remove(id);
			PurgeOrder lost = this.unconfirmed.remove(id);
			if (lost != null) {
				owe(lost);
			}
		}
	}

	/** Tries once to send what is owed. */
	void flush(CircuitBreakerStore shared) {
		if (owed() == 0 || !this.flushing.compareAndSet(false, true)) {
			return;
		}
		Flux.fromIterable(this.outbox.all())
			.flatMap((owed) -> Mono.fromFuture(() -> repeat(owed, shared).toFuture(), true), AT_ONCE)
			.onErrorResume((ex) -> announceAnyway())
			.onErrorComplete()
			.doFinally((signal) -> this.flushing.set(false))
			.subscribe();
	}

	/** An entry that Redis brought back may have been copied forward here too. */
	private Mono<Void> repeat(Outbox.Owed owed, CircuitBreakerStore shared) {
		return send(owed.order(), shared).then(this.own.purge(owed.order()))
			.doOnSuccess((done) -> this.outbox.remove(owed));
	}

	/** One node of a cluster may be away, and the others' own stores need not wait. */
	private Mono<Void> announceAnyway() {
		return Flux.fromIterable(this.outbox.all())
			.filter((owed) -> !owed.announced().get())
			.concatMap((owed) -> announce(owed.order()).doOnSuccess((done) -> owed.announced().set(true)))
			.then();
	}

}
