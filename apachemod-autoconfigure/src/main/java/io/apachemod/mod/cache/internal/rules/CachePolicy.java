package io.apachemod.mod.cache.internal.rules;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.key.KeyPolicy;

/** What the settings say about storing and reusing, for one set of sections. */
public final class CachePolicy {

	private static final Function<Config, CachePolicy> DERIVATION = CachePolicy::new;

	private static final Duration LONGEST_FOR_AN_ERROR = Duration.ofSeconds(10);

	final boolean storePrivate;

	final boolean storeNoStore;

	final boolean storeExpired;

	final boolean storeCookies;

	final boolean staleOnError;

	final boolean ignoreNoLastMod;

	final List<String> ignoredHeaders;

	private final List<String> targetedFields;

	private final boolean guessesForCode;

	private final Config config;

	private final KeyPolicy keys;

	private CachePolicy(Config config) {
		this.config = config;
		this.storePrivate = config.get(CacheSettings.STORE_PRIVATE);
		this.storeNoStore = config.get(CacheSettings.STORE_NO_STORE);
		this.storeExpired = config.get(CacheSettings.STORE_EXPIRED);
		this.storeCookies = config.get(CacheSettings.STORE_COOKIES);
		this.staleOnError = config.get(CacheSettings.STALE_ON_ERROR);
		this.ignoreNoLastMod = config.get(CacheSettings.IGNORE_NO_LAST_MOD);
		this.guessesForCode = this.ignoreNoLastMod || config.isSet(CacheSettings.DEFAULT_EXPIRE)
				|| config.isSet(CacheSettings.LAST_MODIFIED_FACTOR) || config.isSet(CacheSettings.MIN_EXPIRE);
		this.keys = KeyPolicy.of(config);
		this.ignoredHeaders = CacheSettings
			.names(config.get(CacheSettings.IGNORE_HEADERS).stream().flatMap(List::stream));
		this.targetedFields = CacheSettings.names(config.get(CacheSettings.TARGETED_HEADERS).stream());
	}

	public static CachePolicy of(Config config) {
		return config.derive(DERIVATION);
	}

	public KeyPolicy keys() {
		return this.keys;
	}

	/**
	 * Returns the headers that replace {@code Cache-Control} for this cache (RFC 9213).
	 */
	public List<String> targetedFields() {
		return this.targetedFields;
	}

	/** Returns those of a request's directives that the cache is to obey. */
	public CacheControlDirectives obeyed(CacheControlDirectives sent) {
		boolean ignored = this.config.get(CacheSettings.IGNORE_CACHE_CONTROL);
		Map<String, String> obeyed = new HashMap<>(sent.values());
		obeyed.keySet()
			.removeIf((name) -> (ignored && !name.equals("only-if-cached"))
					|| (this.storeNoStore && name.equals("no-store")));
		return new CacheControlDirectives(obeyed);
	}

	/** The default maximum is for guesses, and does not overrule what a response says. */
	Duration limit(Duration stated) {
		return this.config.isSet(CacheSettings.MAX_EXPIRE)
				? Collections.min(List.of(stated, this.config.get(CacheSettings.MAX_EXPIRE))) : stated;
	}

	boolean guessesFor(ResponseSource source) {
		return source != ResponseSource.CODE || this.guessesForCode;
	}

	/** Returns a heuristic lifetime (RFC 9111, 4.2.2). */
	Duration guess(int status, Instant date, @Nullable Instant modified) {
		Duration guess = (modified == null) ? this.config.get(CacheSettings.DEFAULT_EXPIRE)
				: Duration.ofSeconds((long) (Duration.between(modified, date).toSeconds()
						* this.config.get(CacheSettings.LAST_MODIFIED_FACTOR)));
		return Collections.min(List.of(Collections.max(List.of(guess, this.config.get(CacheSettings.MIN_EXPIRE))),
				this.config.get(CacheSettings.MAX_EXPIRE),
				(status >= 400) ? LONGEST_FOR_AN_ERROR : ChronoUnit.FOREVER.getDuration()));
	}

}
