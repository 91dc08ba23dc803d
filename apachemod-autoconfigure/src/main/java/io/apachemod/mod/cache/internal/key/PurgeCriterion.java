package io.apachemod.mod.cache.internal.key;

import java.util.Set;
import java.util.stream.Collectors;

import org.jspecify.annotations.Nullable;

/**
 * What a purge finds entries by.
 *
 * @param value a tag, or a URL or prefix in its normal form; one that starts with a slash
 * is meant for every host
 * @param wide whether a URL with a host may have other keys than itself, as with parts
 * @param shaped whether a URL's key may lack some of its parameters, or their order
 */
public record PurgeCriterion(Kind kind, String value, boolean wide, boolean shaped) {

	public PurgeCriterion(Kind kind, String value) {
		this(kind, value, false, false);
	}

	/** Returns a criterion that matches all keys of its URL. */
	public PurgeCriterion widened() {
		return new PurgeCriterion(this.kind, this.value, true, this.shaped);
	}

	/**
	 * Returns a criterion that also matches what any {@link UrlShape} makes of its URL.
	 */
	public PurgeCriterion inAnyShape() {
		return (this.kind == Kind.URL && !stem().equals(this.value))
				? new PurgeCriterion(this.kind, this.value, true, true) : this;
	}

	/** Returns a URL up to its first parameter, which no shape changes. */
	public String stem() {
		return this.value.split("[?;]", 2)[0];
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

	/** Tells whether the URL leads to a key that was made under a shape. */
	public boolean matchesShaped(String key, UrlShape shape) {
		return this.shaped && shape.target(this.value).equals(comparedUrl(key));
	}

	/** Tells whether a key may match, where its shape is not known. */
	public boolean mayMatchKey(String key) {
		if (!this.shaped) {
			return matchesKey(key);
		}
		String url = comparedUrl(key);
		return url.split("\\?", 2)[0].replaceAll(";[^/]*", "")
			.equals(this.value.split("\\?", 2)[0].replaceAll(";[^/]*", ""))
				&& pairsOf(this.value).containsAll(pairsOf(url));
	}

	private String comparedUrl(String key) {
		return CacheKeys.urlOf(this.value.startsWith("/") ? CacheKeys.withoutOrigin(key) : key);
	}

	private static Set<String> pairsOf(String url) {
		return url.contains("?") ? UrlShape.pairsOf(url.substring(url.indexOf('?') + 1)).collect(Collectors.toSet())
				: Set.of();
	}

	/** The names are written to Redis. */
	public enum Kind {

		URL, PREFIX, TAG

	}

}
