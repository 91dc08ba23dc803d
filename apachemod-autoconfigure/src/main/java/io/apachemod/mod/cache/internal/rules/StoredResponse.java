package io.apachemod.mod.cache.internal.rules;

import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.internal.key.ImplicitVary;
import io.apachemod.mod.cache.internal.key.UserKey;
import io.apachemod.mod.cache.internal.key.VariantKey;

/**
 * The head of a response in the cache.
 *
 * @param directives those that the cache goes by, which may have come from a targeted
 * field
 * @param anonymous whether it was given to a request with no cookie and no user
 * @param route what metrics filed the first request under
 */
public record StoredResponse(int status, StoredHeaders headers, VariantKey variantKey, Freshness freshness,
		CacheControlDirectives directives, Set<String> tags, boolean anonymous, @Nullable String route) {

	private static final int OVERHEAD = 900;

	/** Stands among the directives, where the format has room for it. */
	private static final String CHOICES_KNOWN = ":choices";

	/** Stands there too. A revalidation replaces the directives, and so drops it. */
	private static final String PURGED = ":purged";

	public static CacheControlDirectives withChoicesKnown(CacheControlDirectives directives) {
		return adding(CHOICES_KNOWN, directives);
	}

	private static CacheControlDirectives adding(String note, CacheControlDirectives directives) {
		Map<String, String> values = new HashMap<>(directives.values());
		values.put(note, "");
		return new CacheControlDirectives(values);
	}

	/**
	 * Tells whether the variant key has the {@link ImplicitVary choices}. The first
	 * release stored none, and guessed lifetimes for everything.
	 */
	public boolean hasChoices() {
		return this.directives.has(CHOICES_KNOWN);
	}

	/** Tells whether it is kept for one user alone. */
	public boolean isForOneUser() {
		return !this.tags.isEmpty() && UserKey.ownerIn(this.tags) != null;
	}

	public StoredResponse with(VariantKey variantKey) {
		return new StoredResponse(this.status, this.headers, variantKey, this.freshness, this.directives, this.tags,
				this.anonymous, this.route);
	}

	/**
	 * Returns this fresh response after a soft purge. Its lifetime ends then, so the
	 * times for which it may be served stale count from there.
	 */
	public StoredResponse purgedAt(Instant time) {
		Freshness old = this.freshness;
		return new StoredResponse(this.status, this.headers, this.variantKey,
				new Freshness(old.received(), old.born(), old.age(time), old.heuristic()),
				adding(PURGED, this.directives), this.tags, this.anonymous, this.route);
	}

	boolean isPurged() {
		return this.directives.has(PURGED);
	}

	/** What was purged is not fresh even by a clock that is behind the purger's. */
	public boolean isFresh(Instant now) {
		return this.freshness.isFresh(now) && !isPurged();
	}

	public long weight() {
		return OVERHEAD + this.headers.weight() + this.variantKey.weight()
				+ this.tags.stream().mapToLong((tag) -> 60L + tag.length()).sum();
	}

}
