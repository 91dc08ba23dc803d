package io.apachemod.mod.cache.internal.quota;

import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.rules.Freshness;

/**
 * Counts what each user has in one store, and says what must go. It is not told what the
 * store drops by itself, and so may count too much but never too little.
 */
final class UserLedger {

	private final Map<String, Account> accounts = new HashMap<>();

	private final NavigableSet<Account> largestFirst = new TreeSet<>(
			Comparator.<Account>comparingLong((account) -> -account.cost)
				.thenComparingLong((account) -> account.serial));

	private final NavigableSet<Line> stalestFirst = new TreeSet<>(
			Comparator.<Line, Instant>comparing((line) -> line.staleAt).thenComparingLong((line) -> line.serial));

	private long total;

	private long serial;

	/**
	 * Notes an entry that has been stored, refreshed or served.
	 * @return the keys to remove from the store
	 */
	synchronized List<String> count(String owner, CacheEntry entry, UserLimits limits, Instant now) {
		Account account = this.accounts.computeIfAbsent(owner, (absent) -> new Account(owner, this.serial++));
		Line line = account.lines.computeIfAbsent(entry.key(), (key) -> new Line(account, key, this.serial++));
		long cost = limits.costOf(entry);
		Long before = line.variants.put(entry.variant(), cost);
		charge(account, cost - ((before != null) ? before : 0));
		Freshness freshness = CacheEntries.responseOf(entry).freshness();
		this.stalestFirst.remove(line);
		line.staleAt = Collections.max(List.of(line.staleAt, freshness.born().plus(freshness.lifetime())));
		this.stalestFirst.add(line);
		List<String> dropped = new ArrayList<>(0);
		while (account.cost > limits.ofOneUser() || account.lines.size() > UserLimits.MOST_URLS_OF_ONE_USER) {
			dropped.add(drop(account.leastRecentlyUsed()));
		}
		while (this.total > limits.total()) {
			Line stalest = this.stalestFirst.first();
			dropped.add(drop(stalest.staleAt.isAfter(now) ? this.largestFirst.first().leastRecentlyUsed() : stalest));
		}
		return dropped;
	}

	private String drop(Line line) {
		this.stalestFirst.remove(line);
		line.account.lines.remove(line.key);
		charge(line.account, -line.variants.values().stream().mapToLong(Long::longValue).sum());
		return line.key;
	}

	private void charge(Account account, long cost) {
		this.largestFirst.remove(account);
		account.cost += cost;
		this.total += cost;
		if (account.lines.isEmpty()) {
			this.accounts.remove(account.owner);
		}
		else {
			this.largestFirst.add(account);
		}
	}

	private static final class Account {

		private final String owner;

		private final long serial;

		/** By key, in the order of their use. */
		private final Map<String, Line> lines = new LinkedHashMap<>(2, 0.75f, true);

		private long cost;

		Account(String owner, long serial) {
			this.owner = owner;
			this.serial = serial;
		}

		Line leastRecentlyUsed() {
			return this.lines.values().iterator().next();
		}

	}

	/** The entries under one key, which a store removes together. */
	private static final class Line {

		private final Account account;

		private final String key;

		private final long serial;

		private final Map<String, Long> variants = new HashMap<>(2);

		private Instant staleAt = Instant.MIN;

		Line(Account account, String key, long serial) {
			this.account = account;
			this.key = key;
			this.serial = serial;
		}

	}

}
