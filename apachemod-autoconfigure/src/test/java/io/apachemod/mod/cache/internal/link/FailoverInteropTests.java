package io.apachemod.mod.cache.internal.link;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.testing.Daemon;
import io.apachemod.testing.RedisServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** The link on a cluster and under Sentinel, which is the same on every stack. */
@Tag("interop")
class FailoverInteropTests {

	@TempDir
	Path directory;

	@Test
	void purgesArriveOnAClusterAndAreRepeatedForANodeThatWentBack() throws Exception {
		try (RedisServer redis = RedisServer.cluster(this.directory);
				Instance a = start(redis, "a");
				Instance b = start(redis, "b")) {
			List<Origin.Page> pages = IntStream.range(0, 12)
				.mapToObj((i) -> b.stored("/redis/r/" + i, "Cache-Tag: all"))
				.toList();
			Origin.Page own = b.stored("/mem/r/own", "Cache-Tag: all");
			redis.callAll("SAVE");
			a.purge(Purge.tag("all"));
			Instance.awaitGone(own);
			double sent = a.meter("purges.sent");
			long slot = (Long) redis.call("CLUSTER", "KEYSLOT", "apachemod:2:purges");
			Daemon node = redis.masters().get((slot < 8192) ? 2 : 0);
			node.signal("KILL");
			node.restart();
			await().atMost(Duration.ofSeconds(60)).until(() -> a.meter("purges.sent") > sent);
			a.awaitSharing();
			b.awaitSharing();
			assertThat(pages).noneMatch(Instance::isHeld);
		}
	}

	@Test
	void purgeDuringAFailoverArrivesAfterIt() {
		try (RedisServer redis = RedisServer.sentinel(this.directory);
				Instance a = start(redis, "a");
				Instance b = start(redis, "b")) {
			Origin.Page first = b.stored("/both/r/first");
			a.purge(Purge.url(first.path));
			Instance.awaitGone(first);
			Origin.Page second = b.stored("/both/r/second");
			redis.failOver();
			a.page(second.path).call("PUT", Instance.HOST);
			a.awaitSharing();
			b.awaitSharing();
			Instance.awaitGone(second);
		}
	}

	private Instance start(RedisServer redis, String name) {
		return new Instance(WebStack.NETTY, redis, this.directory.resolve(name));
	}

}
