package io.apachemod.mod.cache.internal;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.support.internal.request.CredentialHeaders;

/** The settings that say what is cached, and how. */
public final class CacheSettings {

	/** The name of the memory store, which httpd's socache stands for too. */
	public static final String MEMORY_STORE = "mem";

	public static final Setting<List<Enabled>> ENABLE = Setting.rules("cache.enable", Enabled::parse, "type", "url")
		.directive("CacheEnable")
		.help("Where responses are cached, each 'store /path' with mem, disk, fd, redis or a bean's name. The path is a prefix; without one, the whole scope is meant.");

	static final Setting<List<List<String>>> DISABLE = Setting.rules("cache.disable", CacheSettings::parseDisable)
		.directive("CacheDisable")
		.help("Prefixes of paths that are never cached, or 'on' for the whole scope.");

	public static final Setting<Boolean> QUICK_HANDLER = Setting.flag("cache.quick-handler", false)
		.directive("CacheQuickHandler")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Whether requests with no cookie or credentials get hits before access rules and web filters.");

	public static final Setting<Duration> DEFAULT_EXPIRE = Setting.duration("cache.default-expire", Duration.ofHours(1))
		.directive("CacheDefaultExpire")
		.help("Lifetime of a file or an upstream's response that has neither freshness nor Last-Modified. Where it is set, controllers get guesses too.");

	public static final Setting<Duration> MAX_EXPIRE = Setting.duration("cache.max-expire", Duration.ofDays(1))
		.directive("CacheMaxExpire")
		.help("Longest lifetime that is guessed. Where it is set, it also shortens what a response states.");

	public static final Setting<Duration> MIN_EXPIRE = Setting.duration("cache.min-expire", Duration.ZERO)
		.directive("CacheMinExpire")
		.help("Shortest lifetime that is guessed. Where it is set, controllers get guesses too.");

	public static final Setting<Double> LAST_MODIFIED_FACTOR = Setting
		.of("cache.last-modified-factor", 0.1, CacheSettings::parseFactor)
		.directive("CacheLastModifiedFactor")
		.help("The guessed lifetime, as a part of the time since Last-Modified. Where it is set, controllers get guesses too.");

	public static final Setting<Boolean> IGNORE_CACHE_CONTROL = Setting.flag("cache.ignore-cache-control", false)
		.directive("CacheIgnoreCacheControl")
		.help("Whether a request's Cache-Control and Pragma are ignored, but for only-if-cached.");

	public static final Setting<Boolean> IGNORE_NO_LAST_MOD = Setting.flag("cache.ignore-no-last-mod", false)
		.directive("CacheIgnoreNoLastMod")
		.help("Whether a response with no freshness and no validator is stored, a controller's too.");

	public static final Setting<Boolean> IGNORE_QUERY_STRING = Setting.flag("cache.ignore-query-string", false)
		.directive("CacheIgnoreQueryString")
		.help("Whether URLs that differ only in their query are one resource.");

	public static final Setting<List<List<String>>> IGNORE_HEADERS = Setting
		.wordRules("cache.ignore-headers", CacheSettings::parseNames)
		.directive("CacheIgnoreHeaders")

		.help("Response headers that are not stored, or None.");

	public static final Setting<List<List<String>>> IGNORE_SESSION_IDS = Setting
		.wordRules("cache.ignore-url-session-identifiers", CacheSettings::parseNames)
		.directive("CacheIgnoreURLSessionIdentifiers")
		.help("Names of path and query parameters that are no part of a resource's URL, or None.");

	public static final Setting<List<String>> TARGETED_HEADERS = Setting
		.words("cache.targeted-headers", "CDN-Cache-Control")
		.directive("CacheTargetedHeaders")
		.help("Response headers that replace Cache-Control and Expires for this cache, the first that is valid; or None.");

	public static final Setting<String> TAG_HEADER = Setting.text("cache.tag-header", "Cache-Tag")
		.directive("CacheTagHeader")
		.help("The response header that lists the tags to purge by.");

	public static final Setting<Boolean> STORE_PRIVATE = Setting.flag("cache.store-private", false)
		.directive("CacheStorePrivate")
		.help("Whether a response that says private is stored.");

	public static final Setting<Boolean> PER_USER = Setting.flag("cache.per-user", false)
		.directive("CachePerUser")
		.help("Whether a response that says private and states a lifetime is stored for its authenticated user alone.");

	public static final Setting<DataSize> PER_USER_SIZE = Setting.size("cache.per-user-size", "64MB", "1KB", "1024TB")
		.directive("CachePerUserSize")
		.in(Scope.SERVER)
		.help("Most that the entries of all users take in each store; one user gets a quarter of it. Unless it is set, it is half of the size of mem and of disk.");

	public static final Setting<Boolean> STORE_NO_STORE = Setting.flag("cache.store-no-store", false)
		.directive("CacheStoreNoStore")
		.help("Whether no-store is ignored, in requests and in responses.");

	public static final Setting<Boolean> STORE_EXPIRED = Setting.flag("cache.store-expired", false)
		.directive("CacheStoreExpired")
		.help("Whether a response that has already expired is stored, to be revalidated.");

	public static final Setting<Boolean> STORE_COOKIES = Setting.flag("cache.store-cookies", false)
		.directive("CacheStoreCookies")
		.help("Whether a response is stored with the handler's Set-Cookie, which every client then gets.");

	public static final Setting<Boolean> STALE_ON_ERROR = Setting.flag("cache.stale-on-error", true)
		.directive("CacheStaleOnError")
		.help("Whether a stale response stands in for a 500, 502, 503 or 504, unless it forbids that.");

	public static final Setting<Boolean> LOCK = Setting.flag("cache.lock", true)
		.directive("CacheLock")
		.help("Whether simultaneous misses for one resource wait for the first.");

	public static final Setting<Duration> LOCK_MAX_AGE = Setting.duration("cache.lock-max-age", Duration.ofSeconds(5))
		.directive("CacheLockMaxAge")
		.help("Longest time that a miss waits for another.");

	public static final Setting<Integer> FORCE_COMPLETION = Setting.integer("cache.force-completion", 0, 0, 100)
		.directive("CacheForceCompletion")
		.help("The percentage of a body past which it is stored to its end though the client has left; 0 for always.");

	public static final Setting<Boolean> HEADER = Setting.flag("cache.header", false)
		.directive("CacheHeader")
		.help("Whether responses get httpd's X-Cache.");

	public static final Setting<Boolean> DETAIL_HEADER = Setting.flag("cache.detail-header", false)
		.directive("CacheDetailHeader")
		.help("Whether responses get httpd's X-Cache-Detail.");

	public static final List<Setting<?>> ALL = List.of(ENABLE, DISABLE, QUICK_HANDLER, DEFAULT_EXPIRE, MAX_EXPIRE,
			MIN_EXPIRE, LAST_MODIFIED_FACTOR, IGNORE_CACHE_CONTROL, IGNORE_NO_LAST_MOD, IGNORE_QUERY_STRING,
			IGNORE_HEADERS, IGNORE_SESSION_IDS, TARGETED_HEADERS, TAG_HEADER, CredentialHeaders.HEADERS, STORE_PRIVATE,
			PER_USER, PER_USER_SIZE, STORE_NO_STORE, STORE_EXPIRED, STORE_COOKIES, STALE_ON_ERROR, LOCK, LOCK_MAX_AGE,
			FORCE_COMPLETION, HEADER, DETAIL_HEADER);

	private CacheSettings() {
	}

	/** Returns the names of the stores for a path, in the order that they are tried. */
	public static List<String> storesFor(Config config, String path) {
		for (List<String> prefixes : config.get(DISABLE)) {
			if (prefixes.stream().anyMatch(path::startsWith)) {
				return List.of();
			}
		}
		List<String> names = new ArrayList<>(2);
		for (Enabled enabled : config.get(ENABLE)) {
			if (path.startsWith(enabled.prefix()) && !names.contains(enabled.store())) {
				names.add(enabled.store());
			}
		}
		return names;
	}

	/** The word None drops the names before it. */
	public static List<String> names(Stream<String> words) {
		List<String> names = new ArrayList<>();
		words.forEach((word) -> {
			names.add(word);
			if (word.equalsIgnoreCase("None")) {
				names.clear();
			}
		});
		return names;
	}

	private static List<String> parseDisable(Directive line) {
		return Stream
			.of(StringUtils.tokenizeToStringArray(String.join(",", line.expect(1, "/path | on").arguments()), ","))
			.map((word) -> word.matches("(?i)on|true") ? "/" : requirePath(word))
			.toList();
	}

	private static List<String> parseNames(Directive line) {
		return line.expect(1, "name... | None").arguments();
	}

	private static double parseFactor(String text) {
		Assert.isTrue(text.matches("\\d{1,6}(\\.\\d*)?|\\.\\d+"),
				() -> "'" + text + "' is not allowed. Use a number such as 0.1.");
		return Double.parseDouble(text);
	}

	private static String requirePath(String path) {
		Assert.isTrue(path.startsWith("/") && !path.contains("*") && !path.contains("{"),
				() -> "'" + path + "' is no prefix of a path. Write one such as /api, with no wildcard.");
		return path;
	}

	/** One CacheEnable line. */
	public record Enabled(String store, String prefix, String place) {

		static Enabled parse(Directive line) {
			String store = line.expect(1, 2, "store [/path]").get(0).toLowerCase(Locale.ROOT);
			return new Enabled(store.equals("socache") ? MEMORY_STORE : store,
					(line.size() == 2) ? requirePath(line.get(1)) : "/", line.context().place());
		}

	}

}
