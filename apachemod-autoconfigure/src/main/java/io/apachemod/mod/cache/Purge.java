package io.apachemod.mod.cache;

import java.util.Locale;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;
import io.apachemod.mod.cache.internal.key.UserKey;
import io.apachemod.mod.cache.internal.rules.StoredShape;
import io.apachemod.request.Table;

/**
 * Says which entries are to go. A URL or a prefix that starts with a slash is meant for
 * every host.
 */
public final class Purge {

	static {
		Purges.install(Purge::new, (purge) -> purge.criterion);
	}

	private final PurgeCriterion criterion;

	private final boolean soft;

	private Purge(PurgeCriterion criterion) {
		this(criterion, false);
	}

	private Purge(PurgeCriterion criterion, boolean soft) {
		this.criterion = criterion;
		this.soft = soft;
	}

	/**
	 * Matches one URL, with its query, as a client asks for it.
	 * @param url such as {@code /api/items?page=2} or
	 * {@code https://example.org/api/items}
	 */
	public static Purge url(String url) {
		return new Purge(new PurgeCriterion(PurgeCriterion.Kind.URL, CacheKeys.normalise(url)));
	}

	/** Matches the URLs that start with a text, such as {@code /api/items/}. */
	public static Purge prefix(String prefix) {
		return new Purge(new PurgeCriterion(PurgeCriterion.Kind.PREFIX, CacheKeys.normalise(prefix)));
	}

	/** Matches the responses that named a tag in their tag header. */
	public static Purge tag(String tag) {
		Assert.isTrue(tag.matches("[^\\s,]+"), "A tag is one word, with no comma");
		return new Purge(new PurgeCriterion(PurgeCriterion.Kind.TAG, Table.toWire(tag)));
	}

	/**
	 * Matches the entries that {@code cache.per-user} keeps for the users of a name.
	 * @param name as the principal has it
	 */
	public static Purge user(String name) {
		Assert.hasLength(name, "A user's name must not be empty");
		return new Purge(new PurgeCriterion(PurgeCriterion.Kind.TAG, UserKey.tagOf(name)));
	}

	/**
	 * Returns a purge that makes the same entries stale, and does not remove them. They
	 * are then revalidated, and served meanwhile if {@code stale-while-revalidate} allows
	 * it.
	 */
	public Purge soft() {
		return new Purge(this.criterion, true);
	}

	/** Tells whether the entries are only to become stale. */
	public boolean isSoft() {
		return this.soft;
	}

	/**
	 * Returns the key if only one can match, so that a store need not look at the others.
	 */
	public @Nullable String key() {
		return this.criterion.onlyKey();
	}

	/** Tells whether an entry is to go. */
	public boolean matches(CacheEntry entry) {
		return this.criterion.isTag() ? entry.tags().contains(this.criterion.value())
				: this.criterion.matchesKey(entry.key()) || (this.criterion.shaped()
						&& this.criterion.matchesShaped(entry.key(), StoredShape.of(CacheEntries.responseOf(entry))));
	}

	@Override
	public String toString() {
		return this.criterion.kind().name().toLowerCase(Locale.ROOT) + " " + this.criterion.value()
				+ (this.soft ? " (soft)" : "");
	}

}
