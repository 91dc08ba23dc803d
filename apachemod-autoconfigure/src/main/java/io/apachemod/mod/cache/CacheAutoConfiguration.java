package io.apachemod.mod.cache;

import java.time.Clock;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

import io.micrometer.core.instrument.binder.MeterBinder;
import org.jspecify.annotations.Nullable;

import org.springframework.beans.factory.ListableBeanFactory;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.AutoConfiguration;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnClass;
import org.springframework.boot.health.autoconfigure.contributor.ConditionalOnEnabledHealthIndicator;
import org.springframework.boot.health.contributor.HealthIndicator;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;
import org.springframework.util.Assert;
import org.springframework.util.function.SingletonSupplier;

import io.apachemod.config.ConditionalOnApachemod;
import io.apachemod.config.ModuleSettings;
import io.apachemod.config.Setting;
import io.apachemod.filter.FilterType;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.ErrorDocumentHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Modules;
import io.apachemod.hook.OnlyWhereSet;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostConfigHook;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.flow.HttpCache;
import io.apachemod.mod.cache.internal.flow.ResponseListener;
import io.apachemod.mod.cache.internal.flow.Revalidation;
import io.apachemod.mod.cache.internal.key.KeyParts;
import io.apachemod.mod.cache.internal.key.KeySettings;
import io.apachemod.mod.cache.internal.store.disk.DiskSettings;
import io.apachemod.mod.cache.internal.store.memory.MemorySettings;
import io.apachemod.mod.cache.internal.store.redis.RedisSettings;
import io.apachemod.mod.cache.internal.store.registry.LinkedStore;
import io.apachemod.mod.cache.internal.store.registry.StoreHealthIndicator;
import io.apachemod.mod.cache.internal.store.registry.StoreMetrics;
import io.apachemod.mod.cache.internal.store.registry.StoreRegistry;
import io.apachemod.request.Request;
import io.apachemod.support.internal.response.CodingForecast;

/**
 * {@link EnableAutoConfiguration Auto-configuration} for the cache.
 */
@AutoConfiguration
@ConditionalOnApachemod
public final class CacheAutoConfiguration {

	@Bean
	StoreRegistry apachemodCacheStores(Modules modules, ObjectProvider<StoreRegistry.RedisSupport> redis,
			ObjectProvider<Clock> clock) {
		return new StoreRegistry(modules, redis, clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	PostConfigHook apachemodCacheStoreCheck(StoreRegistry stores) {
		return stores::check;
	}

	@Bean
	HttpCache apachemodCache(StoreRegistry stores, ListableBeanFactory beans, ObjectProvider<CodingForecast> forecast,
			ObjectProvider<Clock> clock) {
		// Each is fetched late, so that it may itself need the CachePurger
		Map<String, Function<Request, @Nullable String>> parts = new HashMap<>();
		for (String name : beans.getBeanNamesForType(CacheKeyPart.class)) {
			SingletonSupplier<CacheKeyPart> part = SingletonSupplier.of(() -> beans.getBean(name, CacheKeyPart.class));
			parts.put(name, (request) -> part.obtain().valueFor(request));
		}
		return new HttpCache(stores, new KeyParts(parts),
				forecast.getIfUnique(() -> (request, length, filtersPlaced) -> List.of()),
				clock.getIfUnique(Clock::systemUTC));
	}

	@Bean
	PostConfigHook apachemodCacheKeyCheck(HttpCache cache) {
		return (servers) -> {
			KeySettings.check(servers);
			if (KeySettings.shapeUrls(servers)) {
				cache.expectShapes();
			}
		};
	}

	@Bean
	ModuleSettings apachemodCacheSettings(StoreRegistry stores, HttpCache cache) {
		return ModuleSettings
			.of(Stream.of(CacheSettings.ALL, KeySettings.ALL, MemorySettings.ALL, DiskSettings.ALL, RedisSettings.ALL)
				.flatMap(List::stream)
				.toArray(Setting<?>[]::new))
			.named("cache", "cache_socache", "mem_cache", "cache_disk", "disk_cache")
			.checking(CacheSettings.ENABLE, (lines) -> lines.forEach(stores::want))
			.checking(CacheSettings.PER_USER, (on) -> {
				if (on) {
					cache.expectParts();
				}
			})
			.checking(KeySettings.HEADERS, (names) -> checkParts(names, cache))
			.checking(KeySettings.COOKIES, (names) -> checkParts(names, cache))
			.checking(RedisSettings.MAX_LAG,
					(time) -> Assert.isTrue(time.toMillis() >= 200, "It must be 200ms or more."))
			.checking(RedisSettings.TIMEOUT, (time) -> Assert.isTrue(!time.isZero(), "It must be above zero."));
	}

	private static void checkParts(List<String> names, HttpCache cache) {
		KeySettings.checkNames(names);
		if (!CacheSettings.names(names.stream()).isEmpty()) {
			cache.expectParts();
		}
	}

	@Bean
	@HookOrder(module = "cache")
	@Order(HookOrder.REALLY_FIRST)
	HandlerHook apachemodCacheHook(HttpCache cache) {
		return cache.handler();
	}

	@Bean
	@HookOrder(module = "cache")
	@Order(HookOrder.REALLY_FIRST)
	@OnlyWhereSet("cache.enable")
	PostReadRequestHook apachemodCacheRedirectHook() {
		return ResponseListener::beforeRedirect;
	}

	@Bean
	@HookOrder(module = "cache")
	@OnlyWhereSet("cache.quick-handler")
	QuickHandlerHook apachemodQuickCacheHook(HttpCache cache) {
		return cache.quickHandler();
	}

	@Bean
	@HookOrder(module = "cache")
	@Order(HookOrder.FIRST)
	ErrorDocumentHook apachemodStaleOnErrorHook() {
		// An empty page, in whose place the CACHE filter puts the stale response
		return (request, status) -> ResponseListener.of(request).standsIn(status) ? (same) -> Outcome.OK : null;
	}

	@Bean
	OutputFilterDefinition apachemodCacheFilter() {
		return OutputFilterDefinition
			.of(ResponseListener.FILTER, FilterType.CONTENT_SET, (request) -> ResponseListener.of(request).onResponse())
			.order(OutputFilterDefinition.CODING_ORDER - 1);
	}

	@Bean
	OutputFilterDefinition apachemodCacheNotModifiedFilter() {
		return OutputFilterDefinition.of(Revalidation.FILTER, FilterType.CONTENT_SET, Revalidation::restoreType)
			.order(OutputFilterDefinition.CODING_ORDER - 10)
			.when((request) -> request.status() == 304);
	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnClass(ReactiveRedisConnectionFactory.class)
	@ConditionalOnApachemod
	static class RedisConfiguration {

		@Bean
		StoreRegistry.RedisSupport apachemodRedisSupport(ObjectProvider<ReactiveRedisConnectionFactory> factories,
				ObjectProvider<HttpCache> cache) {
			return (main, links, clock) -> {
				ReactiveRedisConnectionFactory factory = factories.getIfUnique();
				return (factory != null) ? LinkedStore.Opener.open(factory, main, links, clock, cache::getObject)
						: null;
			};
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnApachemod
	@ConditionalOnClass(MeterBinder.class)
	static class MetricsConfiguration {

		@Bean
		MeterBinder apachemodCacheMetrics(StoreRegistry stores) {
			return new StoreMetrics(stores);
		}

	}

	@Configuration(proxyBeanMethods = false)
	@ConditionalOnApachemod
	@ConditionalOnClass(HealthIndicator.class)
	static class HealthConfiguration {

		@Bean
		@ConditionalOnEnabledHealthIndicator("apachemod-cache")
		HealthIndicator apachemodCacheHealthIndicator(StoreRegistry stores) {
			return new StoreHealthIndicator(stores);
		}

	}

}
