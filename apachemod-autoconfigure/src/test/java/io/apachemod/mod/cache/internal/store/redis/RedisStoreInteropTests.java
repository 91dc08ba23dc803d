package io.apachemod.mod.cache.internal.store.redis;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Named;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Sinks;

import org.springframework.beans.factory.config.BeanPostProcessor;
import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.core.io.ClassPathResource;
import org.springframework.data.redis.connection.RedisConnection;
import org.springframework.data.redis.connection.RedisConnectionFactory;
import org.springframework.data.redis.connection.lettuce.LettuceConnectionFactory;
import org.springframework.util.ObjectUtils;
import org.springframework.util.StringUtils;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.StoreContract;
import io.apachemod.mod.cache.internal.store.registry.StoreRegistry;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Daemon;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

@Tag("interop")
class RedisStoreInteropTests extends StoreContract {

	private static final String HOST = "Host: site.test";

	private Daemon redis;

	private TestServer second;

	@Override
	protected TestServer start(Path directory) {
		this.redis = Daemon.redis(directory);
		this.second = instance(this.redis.port());
		return instance(this.redis.port());
	}

	private static TestServer instance(int port, Class<?>... more) {
		return TestServer.start("""
				test.with: Redis
				spring.data.redis: { host: 127.0.0.1, port: %d }
				apachemod.cache: { enable: [redis], redis.timeout: 1s }
				""".formatted(port), ObjectUtils.addObjectToArray(more, Origin.class));
	}

	@AfterAll
	void stopRedis() {
		this.server.close();
		this.second.close();
		this.redis.close();
	}

	@Override
	protected void purgeFromAnyInstance(Purge purge) {
		// As the clocks of instances agree
		Duration behind = Duration.between(this.second.bean(Origin.class).clock.instant(),
				this.server.bean(Origin.class).clock.instant());
		this.second.bean(Origin.class).clock.advanceSeconds(Math.max(0, behind.toSeconds()));
		this.second.bean(CachePurger.class).purge(purge).block();
	}

	/** Returns the page on each instance. */
	private List<Origin.Page> both(String path) {
		return Stream.of(this.server, this.second)
			.map((instance) -> instance.bean(Origin.class)
				.at(instance, path, "Cache-Control: max-age=6000", "Cache-Tag: shared"))
			.toList();
	}

	private static void awaitHit(List<Origin.Page> pages) {
		await().atMost(Duration.ofSeconds(60))
			.until(() -> pages.stream().allMatch((page) -> page.status(HOST).startsWith("hit")));
	}

	Stream<Named<Consumer<Origin.Page>>> sharedRemovals() {
		Consumer<Purge> purge = (what) -> this.second.bean(CachePurger.class).purge(what).block();
		return Stream.of(Named.of("PUT", (page) -> page.call("PUT", HOST)),
				Named.of("path", (page) -> purge.accept(Purge.url(page.path))),
				Named.of("prefix", (page) -> purge.accept(Purge.prefix("http://site.test/r/"))),
				Named.of("tag", (page) -> purge.accept(Purge.tag("shared"))));
	}

	@ParameterizedTest
	@MethodSource("sharedRemovals")
	void instancesShareHitsAndPurgesAlsoOfAFillUnderWay(Consumer<Origin.Page> removal) {
		List<Origin.Page> pages = both("/r/" + UUID.randomUUID());
		Origin.Page first = pages.get(0);
		first.get(HOST);
		assertThat(Stream.of(0, 1).map((index) -> pages.get(index).status(HOST)))
			.allMatch((status) -> status.startsWith("hit"));
		assertThat(pages.get(1).calls).hasValue(0);
		removal.accept(pages.get(1));
		Sinks.Empty<Void> gate = first.holdNext();
		Reply slow = first.start(HOST);
		first.awaitCalls(2);
		removal.accept(pages.get(1));
		gate.tryEmitEmpty();
		slow.awaitEnd();
		assertThat(first.get(HOST).text()).isEqualTo("call 3");
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void redisIsKilledAndRestartedUnderLoadWithNoFailedRequest(CapturedOutput output) throws Exception {
		List<Origin.Page> pages = both("/r/load").stream().map((page) -> page.sends(Bodies.text(20_000))).toList();
		AtomicBoolean running = new AtomicBoolean(true);
		ExecutorService clients = Executors.newFixedThreadPool(4);
		List<Future<?>> load = IntStream.range(0, 4).<Future<?>>mapToObj((client) -> clients.submit(() -> {
			while (running.get()) {
				Reply reply = pages.get(client % 2).get(HOST);
				assertThat(List.of(reply.status(), reply.text())).containsExactly(200, Bodies.text(20_000));
			}
		})).toList();
		try {
			awaitHit(pages);
			this.redis.signal("KILL");
			await().until(() -> pages.stream().allMatch((page) -> page.calls.get() > 50));
			this.redis.restart();
			awaitHit(pages);
		}
		finally {
			running.set(false);
			clients.shutdown();
		}
		for (Future<?> client : load) {
			client.get();
		}
		assertThat(output.getAll()
			.lines()
			.filter((line) -> line.contains("The cache store 'redis'") && line.contains("WARN"))).hasSize(2);
	}

	@Test
	void changeWhileRedisHangsIsNotLost() throws Exception {
		List<Origin.Page> kept = both("/r/unchanged");
		Origin.Page changed = both("/r/changed").get(0);
		changed.get(HOST);
		awaitHit(kept);
		this.redis.signal("STOP");
		try {
			assertThat(changed.status(HOST)).endsWith("store-away");
			changed.call("PUT", HOST);
		}
		finally {
			this.redis.signal("CONT");
		}
		awaitHit(kept);
		assertThat(changed.status(HOST)).startsWith("fwd=uri-miss");
	}

	/** A connection that is not shared remembers its failure to connect. */
	@ParameterizedTest
	@ValueSource(classes = { Shared.class, Unshared.class })
	void applicationStartsWithoutRedisAndUsesItOnceItIsThere(Class<?> driver, @TempDir Path directory)
			throws Exception {
		try (Daemon late = Daemon.redis(directory)) {
			late.signal("KILL");
			try (TestServer instance = instance(late.port(), driver)) {
				Origin.Page page = Origin.page(instance, FRESH);
				assertThat(page.status(HOST)).endsWith("store-away");
				late.restart();
				awaitHit(List.of(page));
			}
		}
	}

	/**
	 * The keys and fields are those of format 1, and must open in every later release.
	 */
	@Test
	void opensFormatOne() throws IOException {
		Map<String, byte[]> files = new HashMap<>();
		try (Stream<Path> all = Files.walk(new ClassPathResource("cache/format-1").getFile().toPath())) {
			for (Path file : all.filter(Files::isRegularFile).toList()) {
				files.put(StringUtils.getFilenameExtension(file.toString()), Files.readAllBytes(file));
			}
		}
		byte[] entry = Arrays.copyOfRange(files.get("index"), 16, files.get("index").length - 4);
		String id = CacheEntry.fromBytes(entry).bodyId();
		try (RedisConnection connection = this.server.bean(RedisConnectionFactory.class).getConnection()) {
			Map.of("e:" + id, entry, "b:" + id, files.get("body"))
				.forEach((field, value) -> connection.hashCommands()
					.hSet("{apachemod}:1:url:http://site.test:80/r/kept?a=1".getBytes(StandardCharsets.UTF_8),
							field.getBytes(StandardCharsets.UTF_8), value));
		}
		assertThat(this.second.get("/r/kept?a=1", HOST, "X-Kind: a", "Cache-Control: max-stale").text())
			.isEqualTo("call 1");
	}

	/** As when a context is paused, or restored from a checkpoint. */
	@Test
	void storeReturnsAfterItsConnectionFactoryWasStopped() {
		try (TestServer instance = instance(this.redis.port())) {
			Origin.Page page = Origin.page(instance, FRESH);
			awaitHit(List.of(page));
			LettuceConnectionFactory factory = instance.bean(LettuceConnectionFactory.class);
			factory.stop();
			assertThat(page.status(HOST)).endsWith("store-away");
			factory.start();
			awaitHit(List.of(page));
		}
	}

	@Test
	void redisThatIsFullAndEvictsNothingTakesNoMoreButIsPurged(@TempDir Path directory) {
		try (Daemon full = Daemon.redis(directory);
				TestServer instance = instance(full.port());
				RedisConnection connection = instance.bean(RedisConnectionFactory.class).getConnection()) {
			awaitHit(List.of(Origin.page(instance, FRESH, "Cache-Tag: a")));
			connection.serverCommands().setConfig("maxmemory", "1");
			Origin.page(instance, FRESH).get(HOST);
			Eventually
				.holds(() -> assertThat(instance.bean(StoreRegistry.class).status().get("cache redis").get("state"))
					.isEqualTo("cannot store"));
			assertThat(connection.keyCommands().keys("*:url:*".getBytes(StandardCharsets.UTF_8))).hasSize(1);
			instance.bean(CachePurger.class).purge(Purge.tag("a")).block();
			assertThat(connection.keyCommands().keys("*:url:*".getBytes(StandardCharsets.UTF_8))).isEmpty();
		}
	}

	static class Shared {

	}

	static class Unshared implements BeanPostProcessor {

		@Override
		public Object postProcessBeforeInitialization(Object bean, String name) {
			if (bean instanceof LettuceConnectionFactory factory) {
				factory.setShareNativeConnection(false);
			}
			return bean;
		}

	}

}
