package io.apachemod.mod.cache;

import java.util.Locale;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.request.Table;

/**
 * Says which entries are to go. A URL or a prefix that starts with a slash is meant for
 * every host.
 */
public final class Purge {

	static final Purge EVERYTHING = new Purge(Kind.PREFIX, "/");

	private final Kind kind;

	private final String value;

	private Purge(Kind kind, String value) {
		this.kind = kind;
		this.value = value;
	}

	/**
	 * Matches one URL, with its query, as a client asks for it.
	 * @param url such as {@code /api/items?page=2} or
	 * {@code https://example.org/api/items}
	 */
	public static Purge url(String url) {
		return new Purge(Kind.URL, CacheKeys.normalise(url));
	}

	/** Matches the URLs that start with a text, such as {@code /api/items/}. */
	public static Purge prefix(String prefix) {
		return new Purge(Kind.PREFIX, CacheKeys.normalise(prefix));
	}

	/** Matches the responses that named a tag in their tag header. */
	public static Purge tag(String tag) {
		Assert.isTrue(tag.matches("[^\\s,]+"), "A tag is one word, with no comma");
		return new Purge(Kind.TAG, Table.toWire(tag));
	}

	static Purge ofKey(String key) {
		return new Purge(Kind.URL, key);
	}

	/**
	 * Returns the key if only one can match, so that a store need not look at the others.
	 */
	public @Nullable String key() {
		return (this.kind == Kind.URL && !this.value.startsWith("/")) ? this.value : null;
	}

	/** Tells whether an entry is to go. */
	public boolean matches(CacheEntry entry) {
		return (this.kind == Kind.TAG) ? entry.tags().contains(this.value) : matchesKey(entry.key());
	}

	boolean matchesKey(String key) {
		String compared = this.value.startsWith("/") ? CacheKeys.withoutOrigin(key) : key;
		return (this.kind == Kind.URL) ? compared.equals(this.value)
				: this.kind == Kind.PREFIX && compared.startsWith(this.value);
	}

	Kind kind() {
		return this.kind;
	}

	String value() {
		return this.value;
	}

	@Override
	public String toString() {
		return this.kind.name().toLowerCase(Locale.ROOT) + " " + this.value;
	}

	enum Kind {

		URL, PREFIX, TAG

	}

}
