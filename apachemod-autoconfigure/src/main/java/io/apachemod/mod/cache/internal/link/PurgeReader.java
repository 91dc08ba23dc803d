package io.apachemod.mod.cache.internal.link;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Collectors;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.internal.store.PurgeOrder;

/** Follows the log, and makes up for what it has lost. One check runs at a time. */
final class PurgeReader {

	private static final Log logger = LogFactory.getLog(PurgeReader.class);

	/** With so many purges not yet done, the next ones wait in the log. */
	private static final int MOST_UNDER_WAY = 1000;

	private final PurgeLog log;

	private final OwnStores own;

	private final PurgeSender sender;

	private final Supplier<LinkTimes> times;

	private final LinkStatistics statistics;

	private final AtomicInteger underWay = new AtomicInteger();

	private CompletableFuture<?> done = CompletableFuture.completedFuture(true);

	private volatile @Nullable RecentPurges recent;

	private volatile @Nullable String servers;

	PurgeReader(PurgeLog log, OwnStores own, PurgeSender sender, Supplier<LinkTimes> times, LinkStatistics statistics) {
		this.log = log;
		this.own = own;
		this.sender = sender;
		this.times = times;
		this.statistics = statistics;
	}

	/** Returns {@code null} until the log has been reached. */
	PurgeLog.@Nullable Position position() {
		RecentPurges recent = this.recent;
		return (recent != null) ? recent.end() : null;
	}

	/** Reads to the end of the log, and starts the purges that it finds. */
	Mono<Void> check() {
		List<String> expected = this.sender.expected();
		return pagesAfter(position()).concatMap(this::take, 0)
			.then()
			.doOnSuccess((all) -> this.sender.settle(expected));
	}

	Flux<PurgeLog.Page> pagesAfter(PurgeLog.@Nullable Position position) {
		return read(position).expand((page) -> page.isLast() ? Mono.empty() : read(page.reached()));
	}

	private Mono<PurgeLog.Page> read(PurgeLog.@Nullable Position position) {
		return this.log.read(position).timeout(this.times.get().patience());
	}

	private Mono<Void> take(PurgeLog.Page page) {
		RecentPurges recent = this.recent;
		if (recent == null) {
			this.recent = new RecentPurges(page.end());
			return Mono.empty();
		}
		if (page.continuity() != PurgeLog.Continuity.WHOLE) {
			return lostByRedis(page, recent).doOnNext((lost) -> startAfresh(page, lost)).then();
		}
		long read = System.nanoTime();
		for (PurgeLog.Item item : page.items()) {
			recent.add(item);
			if (!this.sender.confirm(item.position().id())) {
				await(this.own.purge(item.order()).doOnSuccess((purged) -> {
					this.statistics.lagNanos().add(item.age().toNanos() + System.nanoTime() - read);
					this.statistics.received().increment();
				}).toFuture());
			}
		}
		return (this.underWay.get() < MOST_UNDER_WAY) ? Mono.empty() : Mono.fromFuture(done(), true).then();
	}

	/** Gives the purges whose entries Redis may have brought back. */
	private Mono<List<PurgeOrder>> lostByRedis(PurgeLog.Page page, RecentPurges recent) {
		if (page.continuity() == PurgeLog.Continuity.TRIMMED) {
			return Mono.just(List.of());
		}
		if (page.end().epoch() > recent.start().epoch()) {
			return Mono.just(recent.notAmong(Set.of()));
		}
		return pagesAfter(recent.start()).collectList()
			.map((pages) -> pages.stream().allMatch((one) -> one.continuity() == PurgeLog.Continuity.WHOLE)
					? recent.notAmong(pages.stream()
						.flatMap((one) -> one.items().stream())
						.map(PurgeLog.Item::position)
						.collect(Collectors.toSet()))
					: List.of(PurgeOrder.EVERYTHING));
	}

	private void startAfresh(PurgeLog.Page page, List<PurgeOrder> lost) {
		logger.info("Redis no longer has all purges that this instance may have missed, so its own stores are emptied");
		this.statistics.gaps().increment();
		lost.forEach(this.sender::owe);
		this.recent = new RecentPurges(page.end());
		await(this.own.purge(PurgeOrder.EVERYTHING).toFuture());
	}

	/** A node of a cluster can go back while the log, on another, does not. */
	Mono<Void> checkServers() {
		return this.log.servers().timeout(this.times.get().patience()).doOnNext((now) -> {
			RecentPurges recent = this.recent;
			if (recent != null && this.servers != null && !now.equals(this.servers)) {
				recent.notAmong(Set.of()).forEach(this.sender::owe);
			}
			this.servers = now;
		}).onErrorComplete().then();
	}

	/** Notes a purge of the own stores that has begun. */
	synchronized void await(CompletableFuture<?> purge) {
		this.underWay.incrementAndGet();
		this.done = CompletableFuture.allOf(this.done, purge.handle((result, ex) -> this.underWay.decrementAndGet()));
	}

	/** Completes when all that have begun by now are done. */
	synchronized CompletableFuture<?> done() {
		return this.done;
	}

}
