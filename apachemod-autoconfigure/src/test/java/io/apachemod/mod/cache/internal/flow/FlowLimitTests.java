package io.apachemod.mod.cache.internal.flow;

import java.util.stream.IntStream;

import org.junit.jupiter.api.Test;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.testing.TestClock;

import static org.assertj.core.api.Assertions.assertThat;

class FlowLimitTests {

	private static final String KEY = "http://a:80/";

	private final TestClock clock = new TestClock();

	private final PendingResponses responses = new PendingResponses(this.clock, (head) -> true);

	private final BackgroundRevalidations background = new BackgroundRevalidations();

	private static CacheEntry entry(int number) {
		return CacheEntries.create(KEY, "body" + number, 0, null);
	}

	@Test
	void revalidationsInTheBackground() {
		assertThat(IntStream.range(0, 257).filter((i) -> this.background.begin(entry(i).bodyId()))).hasSize(256);
		this.background.end(entry(0).bodyId());
		assertThat(this.background.begin(entry(256).bodyId())).isTrue();
	}

	@Test
	void fillIsGivenUpAfterTooManyPurgesByTag() {
		PendingResponse pending = new PendingResponse(this.responses, KEY, KEY, new ClientIdentity(false, false));
		this.responses.lock(pending);
		IntStream.range(0, 256).forEach((i) -> pending.cancel(Purge.tag("t" + i)).block());
		assertThat(this.responses.holderOf(KEY)).isSameAs(pending);
		pending.cancel(Purge.tag("more")).block();
		assertThat(this.responses.holderOf(KEY)).isNull();
	}

	@Test
	void uncacheableResourceIsWaitedForAgainAfterAMinute() {
		ClientIdentity client = new ClientIdentity(false, false);
		this.responses.setUncacheable(KEY, client, true);
		this.clock.advanceSeconds(59);
		assertThat(this.responses.isUncacheable(KEY, client)).isTrue();
		this.clock.advanceSeconds(1);
		assertThat(this.responses.isUncacheable(KEY, client)).isFalse();
	}

	@Test
	void uncacheableResourcesThatAreRemembered() {
		ClientIdentity client = new ClientIdentity(false, false);
		IntStream.range(0, 10_050).forEach((i) -> this.responses.setUncacheable(KEY + i, client, true));
		assertThat(IntStream.range(0, 10_050).filter((i) -> this.responses.isUncacheable(KEY + i, client)))
			.hasSize(10_000);
	}

}
