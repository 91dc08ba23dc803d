package io.apachemod.mod.cache.internal.lease;

import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RedisServer;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** A herd on two instances that share a Redis. */
@Tag("interop")
class LeaseInteropTests {

	private static final String HOST = "Host: site.test";

	private static final String FRESH = "Cache-Control: max-age=60";

	private static RedisServer redis;

	private static List<TestServer> instances;

	@BeforeAll
	static void start(@TempDir Path directory) {
		redis = RedisServer.alone(directory);
		instances = Stream.generate(() -> TestServer.start(redis.settings() + """
				test.with: Redis
				apachemod:
				  cache: { enable: [mem /, redis /], lock-max-age: 60, redis: { timeout: 10s, max-object-size: 1KB } }
				  locations: [{ path: /hasty, cache.lock-max-age: 300ms }]
				""", Origin.class)).limit(2).toList();
	}

	@AfterAll
	static void stop() {
		instances.forEach(TestServer::close);
		redis.close();
	}

	private static Origin.Page page(int instance, String path, String... headers) {
		TestServer server = instances.get(instance);
		return server.bean(Origin.class).at(server, path, headers);
	}

	/** Returns once the first instance's handler has been asked. */
	private static Reply hold(Origin.Page page) {
		int calls = page.calls.get();
		Reply reply = page.start(HOST);
		page.awaitCalls(calls + 1);
		return reply;
	}

	/** Returns once one of them has found the lease taken. */
	private static List<Reply> herd(Origin.Page page) {
		redis.resetCounts();
		List<Reply> replies = Stream.generate(() -> page.start(HOST)).limit(5).toList();
		Eventually.holds(() -> assertThat(redis.commands().getOrDefault("get", 0L))
			.isGreaterThan(redis.commands().getOrDefault("set", 0L) + 3));
		return replies;
	}

	private static List<String> texts(List<Reply> replies) {
		return replies.stream().map((reply) -> reply.awaitEnd().text()).toList();
	}

	@Test
	void handlerRunsOnceForAMissAndOnceForAStaleEntry() {
		Origin.Page first = page(0, "/r/once", FRESH);
		Origin.Page second = page(1, "/r/once", FRESH);
		for (int round = 1; round <= 2; round++) {
			Sinks.Empty<Void> gate = first.holdNext();
			Reply holder = hold(first);
			List<Reply> others = herd(second);
			gate.tryEmitEmpty();
			assertThat(texts(others)).containsOnly(holder.awaitEnd().text()).containsOnly("call " + round);
			assertThat(others).anyMatch((reply) -> Origin.status(reply).contains("; collapsed"));
			instances.forEach((instance) -> instance.bean(Origin.class).clock.advanceSeconds(61));
		}
		assertThat(second.calls).hasValue(0);
	}

	@Test
	void anotherTakesOverFromAHolderThatHasDied() {
		Origin.Page first = page(0, "/r/dead", FRESH);
		Origin.Page second = page(1, "/r/dead", FRESH).sends("taken over");
		Sinks.Empty<Void> gate = first.holdNext();
		Reply holder = hold(first);
		List<Reply> others = herd(second);
		// Nobody renews this token
		redis.keys("*lease:*").forEach((lease) -> redis.call("SET", lease, "dead", "PX", 1500));
		assertThat(texts(others)).containsOnly("taken over");
		assertThat(second.calls).hasValue(1);
		gate.tryEmitEmpty();
		holder.awaitEnd();
	}

	@ParameterizedTest
	@CsvSource({ "private, no-store, 10", "large, max-age=60, 2000" })
	void nobodyWaitsForTheEndOfWhatRedisWillNotHave(String name, String directive, int length) {
		Sinks.Empty<Void> end = Sinks.empty();
		Origin.Page first = page(0, "/r/" + name, "Cache-Control: " + directive, "Content-Length: " + length)
			.streams(Flux.just("a")
				.concatWith(end.asMono().publishOn(Schedulers.boundedElastic()).thenReturn("a".repeat(length - 1))));
		Sinks.Empty<Void> gate = first.holdNext();
		Reply holder = hold(first);
		List<Reply> others = herd(page(1, "/r/" + name, "Cache-Control: " + directive).sends("own"));
		gate.tryEmitEmpty();
		assertThat(texts(others)).containsOnly("own");
		end.tryEmitEmpty();
		holder.awaitEnd();
	}

	@Test
	void waitEndsInTimeWithTheStaleBodyOrAResponseOfItsOwn() {
		Origin.Page first = page(0, "/hasty/r/hung", FRESH);
		Origin.Page second = page(1, "/hasty/r/hung", FRESH).sends("own");
		Sinks.Empty<Void> gate = first.holdNext();
		Reply holder = hold(first);
		assertThat(second.get(HOST).text()).isEqualTo("own");
		instances.forEach((instance) -> instance.bean(Origin.class).clock.advanceSeconds(61));
		assertThat(Origin.status(second.get(HOST))).endsWith("detail=stale-if-error");
		assertThat(second.calls).hasValue(1);
		gate.tryEmitEmpty();
		holder.awaitEnd();
	}

}
