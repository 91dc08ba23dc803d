package io.apachemod.mod.cache.internal.store.registry;

import java.time.Clock;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.internal.link.Bookmark;
import io.apachemod.mod.cache.internal.link.LinkStatistics;
import io.apachemod.mod.cache.internal.link.LinkTimes;
import io.apachemod.mod.cache.internal.link.OwnStores;
import io.apachemod.mod.cache.internal.link.PurgeLink;
import io.apachemod.mod.cache.internal.link.PurgeLog;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.pool.Pool;

/**
 * Keeps a link to the other instances for as long as any configuration uses it. There are
 * two only while a reload changes the prefix of the keys.
 */
public final class Links {

	private final Map<String, Open> open = new ConcurrentHashMap<>();

	/** The stores that are beans are the same in every configuration. */
	private final Map<String, Bookmark> bookmarks = new ConcurrentHashMap<>();

	private final LinkStatistics statistics = new LinkStatistics();

	private final List<Runnable> watchers = new ArrayList<>();

	private final Clock clock;

	private volatile @Nullable OwnStores own;

	private boolean used;

	Links(Clock clock) {
		this.clock = clock;
	}

	/** Says who carries out the purges that arrive. */
	public void deliverTo(OwnStores own) {
		this.own = own;
	}

	/**
	 * Returns the link for a configuration, and keeps it until that has ended.
	 * @param name tells one log from another
	 */
	synchronized Open use(String name, Function<Pool, PurgeLog> log, LinkTimes times, Pool pool) {
		Open link = this.open.computeIfAbsent(name, (absent) -> {
			Pool own = Pool.create();
			PurgeLog opened = log.apply(own);
			return new Open(
					new PurgeLink(opened, Objects.requireNonNull(this.own), times, this.statistics, this.clock, own),
					opened, own, new AtomicInteger());
		});
		link.users().incrementAndGet();
		pool.onEnd(() -> release(name, link));
		if (!this.used) {
			this.used = true;
			this.watchers.forEach(Runnable::run);
		}
		return link;
	}

	private synchronized void release(String name, Open link) {
		if (link.users().decrementAndGet() == 0) {
			this.open.remove(name);
			link.pool().destroy();
		}
	}

	Bookmark bookmarkOf(String bean) {
		return this.bookmarks.computeIfAbsent(bean, (absent) -> Bookmark.inMemory());
	}

	/** Runs an action once a configuration has used Redis. */
	synchronized void whenUsed(Runnable watcher) {
		this.watchers.add(watcher);
		if (this.used) {
			watcher.run();
		}
	}

	LinkStatistics statistics() {
		return this.statistics;
	}

	public Stream<PurgeLink> all() {
		return this.open.values().stream().map(Open::link);
	}

	/**
	 * Tells whether a response that is still arriving may be given to one more client.
	 */
	public boolean trust(StoredResponse response) {
		return all().allMatch((link) -> link.trusts(response));
	}

	/** Returns the link that is worst off. */
	Optional<PurgeLink> worst() {
		return all().min(Comparator.comparing(PurgeLink::isUp));
	}

	record Open(PurgeLink link, PurgeLog log, Pool pool, AtomicInteger users) {
	}

}
