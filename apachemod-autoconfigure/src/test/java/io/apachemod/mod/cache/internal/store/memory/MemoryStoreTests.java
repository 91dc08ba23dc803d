package io.apachemod.mod.cache.internal.store.memory;

import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Sinks;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.store.Entries;
import io.apachemod.mod.cache.internal.store.StoreContract;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestClock;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

class MemoryStoreTests extends StoreContract {

	@Override
	protected TestServer start(Path directory) {
		return TestServer.start("apachemod.cache.enable: [mem]", Origin.class);
	}

	private void advanceSeconds(int seconds) {
		this.server.bean(Origin.class).clock.advanceSeconds(seconds);
	}

	private Origin.Page stored(String directives) {
		Origin.Page page = Origin.page(this.server, "Cache-Control: " + directives, "ETag: \"a\"");
		page.get();
		assertThat(page.status()).startsWith("hit");
		return page;
	}

	@Test
	void softPurgeIsFollowedByOneRevalidation() {
		Origin.Page page = stored("max-age=600");
		purge(Purge.url(page.path).soft());
		Sinks.Empty<Void> gate = page.answers(304, FRESH).holdNext();
		List<Reply> herd = Stream.generate(page::start).limit(5).toList();
		page.awaitCalls(2);
		gate.tryEmitEmpty();
		assertThat(herd).allSatisfy((reply) -> assertThat(reply.awaitEnd().text()).isEqualTo("call 1"));
		assertThat(page.status()).startsWith("hit; ttl=60");
		assertThat(page.calls).hasValue(2);
	}

	@Test
	void softlyPurgedEntryIsServedWhileItIsRevalidated() {
		Origin.Page page = stored("max-age=600, stale-while-revalidate=10");
		advanceSeconds(100);
		purge(Purge.url(page.path).soft());
		advanceSeconds(9);
		assertThat(page.get().text()).isEqualTo("call 1");
		Eventually.holds(() -> assertThat(page.get().text()).isEqualTo("call 2"));
		purge(Purge.url(page.path).soft());
		advanceSeconds(10);
		assertThat(page.get().text()).isEqualTo("call 3");
	}

	@ParameterizedTest
	@ValueSource(ints = { 100, 600 })
	void timeForErrorsCountsFromTheFirstPurgeOrFromTheExpiry(int maxAge) {
		Origin.Page page = stored("stale-if-error=10, max-age=" + maxAge).answers(503);
		advanceSeconds(100);
		purge(Purge.url(page.path).soft());
		advanceSeconds(9);
		purge(Purge.url(page.path).soft());
		assertThat(page.get().status()).isEqualTo(200);
		advanceSeconds(1);
		assertThat(page.get().status()).isEqualTo(503);
	}

	@Test
	void purgeByAClockThatIsAheadLeavesNothingFresh() {
		CacheEntry entry = Entries.of("http://h:80/");
		Instant now = new TestClock().instant();
		CacheEntry purged = CacheEntry.fromBytes(entry.staleFrom(now.plusSeconds(5)).toBytes());
		assertThat(Reuse.of(CacheEntries.responseOf(purged), CacheControlDirectives.NONE, now))
			.isEqualTo(Reuse.REVALIDATE);
	}

}
