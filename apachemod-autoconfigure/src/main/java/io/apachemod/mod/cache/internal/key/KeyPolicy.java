package io.apachemod.mod.cache.internal.key;

import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.config.Config;
import io.apachemod.mod.cache.internal.CacheSettings;

/** What the settings say about which parts of a URL count in its key. */
public final class KeyPolicy {

	private final boolean ignoreQuery;

	private final Set<String> sessionNames;

	private final @Nullable Pattern pathSessions;

	public KeyPolicy(Config config) {
		this.ignoreQuery = config.get(CacheSettings.IGNORE_QUERY_STRING);
		this.sessionNames = Set
			.copyOf(CacheSettings.names(config.get(CacheSettings.IGNORE_SESSION_IDS).stream().flatMap(List::stream)));
		this.pathSessions = this.sessionNames.isEmpty() ? null : Pattern.compile(
				this.sessionNames.stream().map(Pattern::quote).collect(Collectors.joining("|", ";(?:", ")=[^;/]*")));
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

}
