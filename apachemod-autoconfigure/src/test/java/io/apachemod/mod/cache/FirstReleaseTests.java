package io.apachemod.mod.cache;

import java.util.HashMap;
import java.util.Map;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.store.registry.StoreRegistry;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

/** Entries with no choices, as the first release stored them. */
class FirstReleaseTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("apachemod.cache: { enable: [mem], default-expire: 1m }",
			Origin.class);

	private final TestServer server = servers.plain();

	private Origin.Page old(String... headers) {
		Origin.Page page = Origin.page(this.server, headers);
		page.get();
		Eventually.holds(() -> assertThat(page.status()).startsWith("hit"));
		CacheStore store = this.server.bean(StoreRegistry.class).all().findFirst().orElseThrow().store();
		CacheEntry entry = store.find(this.server.url(page.path)).block().entries().get(0);
		StoredResponse now = CacheEntries.responseOf(entry);
		Map<String, String> directives = new HashMap<>(now.directives().values());
		directives.keySet().removeIf(VariantKey::isChoice);
		store
			.update(CacheEntries
				.withResponse(entry,
						new StoredResponse(now.status(), now.headers(), now.variantKey(), now.freshness(),
								new CacheControlDirectives(directives), now.tags(), now.anonymous(), now.route())))
			.block();
		return page;
	}

	@Test
	void guessedLifetimeIsNotBelieved() {
		assertThat(old("ETag: \"a\"").status()).isEqualTo("fwd=uri-miss; stored");
	}

	@Test
	void statedLifetimeIsButThenTheWholeResponseIsFetched() {
		Origin.Page page = old("ETag: \"a\"", "Cache-Control: max-age=60");
		assertThat(page.status()).isEqualTo("hit; ttl=60");
		this.server.bean(Origin.class).clock.advanceSeconds(60);
		assertThat(page.status()).isEqualTo("fwd=stale; stored");
		assertThat(page.asked.getIfNoneMatch()).isEmpty();
	}

}
