package io.apachemod.mod.cache.internal.key;

import org.jspecify.annotations.Nullable;

/**
 * What a purge finds entries by.
 *
 * @param value a tag, or a URL or prefix in its normal form; one that starts with a slash
 * is meant for every host
 * @param wide whether a URL with a host may have other keys than itself, as with parts
 */
public record PurgeCriterion(Kind kind, String value, boolean wide) {

	public PurgeCriterion(Kind kind, String value) {
		this(kind, value, false);
	}

	/** Returns a criterion that matches all keys of its URL. */
	public PurgeCriterion widened() {
		return new PurgeCriterion(this.kind, this.value, true);
	}

	/**
	 * Returns what all keys that match a URL or a prefix start with; after their origin,
	 * if it starts with a slash. An index may go by it, and leave the rest to the purge.
	 */
	public String keyPrefix() {
		return this.value;
	}

	public boolean isTag() {
		return this.kind == Kind.TAG;
	}

	/** Returns the key if only one can match. */
	public @Nullable String onlyKey() {
		return (this.kind == Kind.URL && !this.wide && !this.value.startsWith("/")) ? this.value : null;
	}

	/** A tag matches no key, as only the response has it. */
	public boolean matchesKey(String key) {
		String compared = this.value.startsWith("/") ? CacheKeys.withoutOrigin(key) : key;
		return (this.kind == Kind.URL) ? compared.equals(this.value) || CacheKeys.urlOf(compared).equals(this.value)
				: this.kind == Kind.PREFIX && compared.startsWith(this.value);
	}

	/** The names are written to Redis. */
	public enum Kind {

		URL, PREFIX, TAG

	}

}
