package io.apachemod.mod.cache.internal.tiers;

import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.StoredResponse;

import static org.assertj.core.api.Assertions.assertThat;

class StoreChangesTests {

	private final StoreChanges changes = new StoreChanges();

	private final CacheEntry entry = CacheEntries.create("http://site.test:80/a", "1", 0,
			new StoredResponse(200, null, null, null, CacheControlDirectives.NONE, Set.of("shoes"), true, null));

	private boolean lands(long mark) {
		return this.changes.land(this.entry, mark, Mono.empty());
	}

	@Test
	void copyDoesNotLandAfterAPurgeOrWriteThatOverlapsItsLookup() {
		for (Purge purge : List.of(Purge.tag("shoes").soft(), Purge.prefix("/"), Purges.ofKey(this.entry.key()))) {
			long before = this.changes.mark();
			Sinks.Empty<Void> work = Sinks.empty();
			this.changes.during(purge, work.asMono()).subscribe();
			long meanwhile = this.changes.mark();
			assertThat(lands(meanwhile)).isFalse();
			work.tryEmitEmpty();
			assertThat(List.of(lands(before), lands(meanwhile), lands(this.changes.mark()))).containsExactly(false,
					false, true);
		}
	}

	@Test
	void otherPurgesStopNoCopyUntilTheyAreTooManyToRemember() {
		long mark = this.changes.mark();
		this.changes.during(Purge.tag("hats"), Mono.empty()).block();
		assertThat(this.changes.mayHaveChanged(this.entry, mark)).isFalse();
		this.changes.during(Purge.tag("hats"), Mono.empty()).repeat(2000).blockLast();
		assertThat(lands(mark)).isFalse();
	}

	@Test
	void purgeWaitsForACopyThatIsLanding() {
		Sinks.Empty<Void> write = Sinks.empty();
		this.changes.land(this.entry, this.changes.mark(), write.asMono());
		CompletableFuture<String> purge = this.changes.during(Purge.tag("shoes"), Mono.just("done")).toFuture();
		assertThat(purge).isNotDone();
		write.tryEmitEmpty();
		assertThat(purge).isCompletedWithValue("done");
	}

}
