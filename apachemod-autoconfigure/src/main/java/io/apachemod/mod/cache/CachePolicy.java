package io.apachemod.mod.cache;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;

/** What the settings say about storing and reusing, for one set of sections. */
final class CachePolicy {

	private static final Function<Config, CachePolicy> DERIVATION = CachePolicy::new;

	private static final Duration LONGEST_FOR_AN_ERROR = Duration.ofSeconds(10);

	final boolean storePrivate;

	final boolean storeNoStore;

	final boolean storeExpired;

	final boolean storeCookies;

	final boolean staleOnError;

	final boolean ignoreNoLastMod;

	final boolean ignoreQuery;

	final List<String> ignoredHeaders;

	final List<String> targetedFields;

	private final boolean guessesForCode;

	private final Config config;

	private final @Nullable Pattern pathSessions;

	private final Set<String> sessionNames;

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
		this.ignoreQuery = config.get(CacheSettings.IGNORE_QUERY_STRING);
		this.ignoredHeaders = names(config.get(CacheSettings.IGNORE_HEADERS).stream().flatMap(List::stream));
		this.targetedFields = names(config.get(CacheSettings.TARGETED_HEADERS).stream());
		this.sessionNames = Set
			.copyOf(names(config.get(CacheSettings.IGNORE_SESSION_IDS).stream().flatMap(List::stream)));
		this.pathSessions = this.sessionNames.isEmpty() ? null : Pattern.compile(
				this.sessionNames.stream().map(Pattern::quote).collect(Collectors.joining("|", ";(?:", ")=[^;/]*")));
	}

	static CachePolicy of(Config config) {
		return config.derive(DERIVATION);
	}

	/** The word None drops the names before it. */
	private static List<String> names(Stream<String> words) {
		List<String> names = new ArrayList<>();
		words.forEach((word) -> {
			names.add(word);
			if (word.equalsIgnoreCase("None")) {
				names.clear();
			}
		});
		return names;
	}

	/** Returns a path and query without what is to be ignored in them. */
	String significant(String target) {
		if (!this.ignoreQuery && this.pathSessions == null) {
			return target;
		}
		String[] parts = target.split("\\?", 2);
		String path = (this.pathSessions != null) ? this.pathSessions.matcher(parts[0]).replaceAll("") : parts[0];
		String query = (parts.length == 1 || this.ignoreQuery) ? ""
				: Stream.of(parts[1].split("&", -1))
					.filter((pair) -> !this.sessionNames.contains(pair.split("=", 2)[0]))
					.collect(Collectors.joining("&"));
		return query.isEmpty() ? path : path + "?" + query;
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
