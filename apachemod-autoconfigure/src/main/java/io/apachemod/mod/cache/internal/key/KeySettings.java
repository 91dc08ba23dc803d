package io.apachemod.mod.cache.internal.key;

import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.InvalidConfigurationException;
import io.apachemod.config.Setting;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.request.Server;
import io.apachemod.support.internal.url.QueryUse;

/** The settings that shape keys. */
public final class KeySettings {

	static final Setting<List<String>> IGNORE_QUERY = Setting.words("cache.key.ignore-query")
		.directive("CacheKeyIgnoreQuery")
		.help("Query parameters that are no part of the key, where * stands for any text; or None.");

	static final Setting<List<String>> ONLY_QUERY = Setting.words("cache.key.only-query")
		.directive("CacheKeyOnlyQuery")
		.help("The only query parameters that are a part of the key, where * stands for any text; or None to have all.");

	static final Setting<Boolean> SORT_QUERY = Setting.flag("cache.key.sort-query", false)
		.directive("CacheKeySortQuery")
		.help("Whether the order of query parameters is no part of the key. That of one name's values always is.");

	public static final Setting<List<String>> HEADERS = Setting.words("cache.key.headers")
		.directive("CacheKeyHeaders")
		.help("Request headers whose values are a part of the key, or None.");

	public static final Setting<List<String>> COOKIES = Setting.words("cache.key.cookies")
		.directive("CacheKeyCookies")
		.help("Cookies whose values are a part of the key, or None.");

	public static final List<Setting<?>> ALL = List.of(IGNORE_QUERY, ONLY_QUERY, SORT_QUERY, HEADERS, COOKIES);

	private KeySettings() {
	}

	/** Refuses what no header and no cookie can be called. */
	public static void checkNames(List<String> names) {
		names.forEach((name) -> Assert.isTrue(name.matches("[\\w!#$%&'+.^`|~-]+"),
				() -> "'" + name + "' is no name. Write each one out, with no wildcard and no comma."));
	}

	/**
	 * Refuses a section that names both the parameters that count and those that do not.
	 */
	public static void check(List<Server> servers) {
		sectionsOf(servers).filter((section) -> names(section, ONLY_QUERY)).forEach((section) -> {
			Setting<?> other = names(section, IGNORE_QUERY) ? IGNORE_QUERY
					: isOn(section, CacheSettings.IGNORE_QUERY_STRING) ? CacheSettings.IGNORE_QUERY_STRING : null;
			if (other != null) {
				throw new InvalidConfigurationException(
						describe(ONLY_QUERY) + ((section.path() != null) ? " for " + section.path() : ""),
						"It contradicts " + describe(other) + " in the same place. Keep one of the two.", null);
			}
		});
	}

	private static String describe(Setting<?> setting) {
		return setting + " (" + setting.directives().get(0) + ")";
	}

	/** Tells whether any section or rule gives one key to URLs that differ. */
	public static boolean shapeUrls(List<Server> servers) {
		return servers.stream().anyMatch(QueryUse::mayBeDropped)
				|| sectionsOf(servers).anyMatch((section) -> names(section, IGNORE_QUERY) || names(section, ONLY_QUERY)
						|| isOn(section, SORT_QUERY) || isOn(section, CacheSettings.IGNORE_QUERY_STRING)
						|| section.own(CacheSettings.IGNORE_SESSION_IDS) != null);
	}

	private static Stream<Config.Layer> sectionsOf(List<Server> servers) {
		return servers.stream().flatMap((server) -> server.sections().stream());
	}

	static boolean names(Config.Layer section, Setting<List<String>> setting) {
		List<String> own = section.own(setting);
		return own != null && !CacheSettings.names(own.stream()).isEmpty();
	}

	static boolean isOn(Config.Layer section, Setting<Boolean> setting) {
		return Objects.requireNonNullElse(section.own(setting), false);
	}

}
