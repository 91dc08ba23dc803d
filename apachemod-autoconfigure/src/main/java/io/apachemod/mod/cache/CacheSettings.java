package io.apachemod.mod.cache;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;
import org.springframework.util.unit.DataSize;
import org.springframework.util.unit.DataUnit;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Names;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** The settings of this module. */
final class CacheSettings {

	private static final List<String> STORES = List.of("mem", "socache");

	/** The paths for which the cache is on. */
	static final Setting<List<String>> ENABLE = Setting.rules("cache.enable", CacheSettings::parseEnable, "type", "url")
		.directive("CacheEnable")
		.help("Where responses are cached, each 'mem /path'. The path is a prefix; without one, the whole scope is meant.");

	static final Setting<List<List<String>>> DISABLE = Setting.rules("cache.disable", CacheSettings::parseDisable)
		.directive("CacheDisable")
		.help("Prefixes of paths that are never cached, or 'on' for the whole scope.");

	static final Setting<Boolean> QUICK_HANDLER = Setting.flag("cache.quick-handler", false)
		.directive("CacheQuickHandler")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Whether hits skip access control. Only false is allowed.");

	static final Setting<DataSize> MEMORY_SIZE = Setting
		.size("cache.mem.size", "64MB", "1KB", "1TB", DataUnit.KILOBYTES)
		.directive("MCacheSize")
		.in(Scope.SERVER)
		.help("Most heap that the memory cache takes. A bare number is in kilobytes.");

	static final Setting<DataSize> MAX_OBJECT_SIZE = Setting.size("cache.mem.max-object-size", "4MB", "1B", "1GB")
		.directive("MCacheMaxObjectSize")
		.help("Largest body that the memory cache stores.");

	private CacheSettings() {
	}

	static ModuleSettings all() {
		return ModuleSettings.of(ENABLE, DISABLE, QUICK_HANDLER, MEMORY_SIZE, MAX_OBJECT_SIZE)
			.named("cache", "cache_socache", "mem_cache")
			.checking(QUICK_HANDLER,
					(on) -> Assert.isTrue(!on, "Hits always pass the access rules and web filters. Turn it off."));
	}

	static boolean isEnabled(Config config, String path) {
		for (List<String> prefixes : config.get(DISABLE)) {
			if (prefixes.stream().anyMatch(path::startsWith)) {
				return false;
			}
		}
		for (String prefix : config.get(ENABLE)) {
			if (path.startsWith(prefix)) {
				return true;
			}
		}
		return false;
	}

	private static List<String> parseDisable(Directive line) {
		return Stream
			.of(StringUtils.tokenizeToStringArray(String.join(",", line.expect(1, "/path | on").arguments()), ","))
			.map((word) -> word.matches("(?i)on|true") ? "/" : requirePath(word))
			.toList();
	}

	private static String parseEnable(Directive line) {
		line.expect(1, 2, "mem [/path]");
		Assert.isTrue(STORES.contains(line.get(0).toLowerCase(Locale.ROOT)),
				() -> Names.unknown("cache type", line.get(0), STORES));
		return (line.size() == 2) ? requirePath(line.get(1)) : "/";
	}

	private static String requirePath(String path) {
		Assert.isTrue(path.startsWith("/") && !path.contains("*"),
				() -> "'" + path + "' is no prefix of a path. Write one such as /api, with no wildcard.");
		return path;
	}

}
