package io.apachemod.soak;

import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;

import io.apachemod.testing.ChildServer;
import io.apachemod.testing.RedisServer;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** Three instances of {@link ItemsApp}, each with its memory in front of one Redis. */
final class Instances implements AutoCloseable {

	static final int COUNT = 3;

	/** The longest time for which an old body may be served. */
	static final Duration MAX_LAG = Duration.ofSeconds(Soak.size(2, 5));

	private static final String SETTINGS = """
			test.with: Redis
			spring.data.redis.repositories.enabled: false
			server.shutdown: immediate
			server.tomcat.max-keep-alive-requests: -1
			database: '%s'
			apachemod.cache: { enable: [mem /items, redis /items], per-user: true, redis.max-lag: %ds }
			""";

	private final List<ChildServer> children = new ArrayList<>();

	private final List<TestServer> inProcess = new ArrayList<>();

	private final List<Integer> ports = new ArrayList<>();

	/** In the short form, only the one that is paused is worth a JVM of its own. */
	void start(RedisServer redis, Path database) {
		String settings = SETTINGS.formatted(database, MAX_LAG.toSeconds()) + redis.settings();
		List<CompletableFuture<ChildServer>> starting = Stream
			.generate(
					() -> CompletableFuture.supplyAsync(() -> startChild(settings), (task) -> new Thread(task).start()))
			.limit(Soak.size(1, COUNT))
			.toList();
		while (starting.size() + this.inProcess.size() < COUNT) {
			this.inProcess.add(TestServer.start(settings, ItemsApp.class));
		}
		starting.forEach((child) -> this.children.add(child.join()));
		this.children.forEach((child) -> this.ports.add(child.daemon().port()));
		this.inProcess.forEach((server) -> this.ports.add(server.port()));
	}

	private static ChildServer startChild(String settings) {
		return ChildServer.start(ItemsApp.class, settings, "-Xmx192m", "-XX:TieredStopAtLevel=1",
				"-Dio.netty.leakDetection.level=paranoid", "-Dio.netty.leakDetection.targetRecords=0");
	}

	Client connect(int instance) throws IOException {
		return new Client(this.ports.get(instance), Transport.PLAIN);
	}

	/** Sends STOP or CONT to instance 0. */
	void signalFirst(String name) throws IOException, InterruptedException {
		this.children.get(0).daemon().signal(name);
	}

	void assertNoLeak() throws IOException {
		for (ChildServer child : this.children) {
			assertThat(child.daemon().output().lines().filter((line) -> line.contains("LEAK:")).limit(3)).isEmpty();
		}
	}

	@Override
	public void close() {
		this.inProcess.forEach(TestServer::close);
		this.children.forEach(ChildServer::close);
	}

}
