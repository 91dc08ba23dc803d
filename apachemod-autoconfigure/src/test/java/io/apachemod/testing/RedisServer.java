package io.apachemod.testing;

import java.io.BufferedInputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import static org.awaitility.Awaitility.await;

/** A real Redis on loopback: alone, as a cluster of three, or a pair under Sentinel. */
public final class RedisServer implements AutoCloseable {

	private static final String MASTER = "cache";

	private static final int SLOTS = 16384;

	private final List<Daemon> nodes;

	private final @Nullable Daemon sentinel;

	private RedisServer(List<Daemon> nodes, @Nullable Daemon sentinel) {
		this.nodes = nodes;
		this.sentinel = sentinel;
	}

	public static RedisServer alone(Path directory) {
		return new RedisServer(List.of(node(directory, "")), null);
	}

	/** Takes two seconds, for which a new node refuses to serve. */
	public static RedisServer cluster(Path directory) {
		List<Daemon> nodes = new ArrayList<>();
		for (int i = 0; i < 3; i++) {
			int bus = Daemon.freePort();
			Daemon node = node(directory,
					"--cluster-enabled yes --cluster-config-file nodes-%d.conf --cluster-port %d".formatted(bus, bus));
			call(node, "CLUSTER", "SET-CONFIG-EPOCH", i + 1);
			call(node, "CLUSTER", "ADDSLOTSRANGE", SLOTS * i / 3, SLOTS * (i + 1) / 3 - 1);
			nodes.forEach((other) -> call(other, "CLUSTER", "MEET", "127.0.0.1", node.port(), bus));
			nodes.add(node);
		}
		RedisServer cluster = new RedisServer(nodes, null);
		cluster.awaitCluster();
		return cluster;
	}

	/** Starts a master, its replica and one Sentinel. */
	public static RedisServer sentinel(Path directory) {
		Daemon master = node(directory, "");
		Daemon replica = node(directory, "--replicaof 127.0.0.1 " + master.port());
		until(() -> call(replica, "INFO", "replication").toString().contains("master_link_status:up"));
		Path file = Bodies.file(".conf", """
				sentinel monitor %1$s 127.0.0.1 %2$d 1
				sentinel down-after-milliseconds %1$s 1000
				sentinel failover-timeout %1$s 5000
				""".formatted(MASTER, master.port()).getBytes(StandardCharsets.UTF_8));
		Daemon sentinel = Daemon.start((port) -> List.of("redis-server", file.toString(), "--sentinel", "--bind",
				"127.0.0.1", "--port", "" + port, "--dir", directory.toString()));
		return new RedisServer(List.of(master, replica), sentinel);
	}

	private static Daemon node(Path directory, String options) {
		return Daemon.start((port) -> Stream.concat(
				Stream.of("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "", "--dir",
						directory.toString(), "--dbfilename", port + ".rdb", "--repl-diskless-sync-delay", "0"),
				Stream.of(options.split(" ", -1)).filter((option) -> !option.isEmpty()))
			.toList());
	}

	private void awaitCluster() {
		until(() -> callAll("CLUSTER", "INFO").stream()
			.allMatch((info) -> info.toString().contains("cluster_state:ok")));
	}

	private static void until(Callable<Boolean> condition) {
		await().atMost(Duration.ofSeconds(90)).pollInterval(Duration.ofMillis(20)).ignoreExceptions().until(condition);
	}

	public boolean isCluster() {
		return this.nodes.size() == 3;
	}

	/** Returns the line of YAML that connects an application. */
	public String settings() {
		if (this.sentinel != null) {
			return "spring.data.redis.sentinel: { master: %s, nodes: '127.0.0.1:%d' }\n".formatted(MASTER,
					this.sentinel.port());
		}
		return isCluster()
				? this.nodes.stream()
					.map((node) -> "127.0.0.1:" + node.port())
					.collect(Collectors.joining(",", "spring.data.redis.cluster.nodes: '", "'\n"))
				: "spring.data.redis: { host: 127.0.0.1, port: %d }\n".formatted(port());
	}

	/** Returns the port of the first master. */
	public int port() {
		return masters().get(0).port();
	}

	public int sentinelPort() {
		return Objects.requireNonNull(this.sentinel).port();
	}

	/** Waits until the replica has all that the master has. */
	public void awaitReplica() {
		until(() -> this.nodes.stream().map((node) -> call(node, "DBSIZE")).distinct().count() == 1);
	}

	public List<Daemon> masters() {
		if (this.sentinel == null) {
			return this.nodes;
		}
		Object port = ((List<?>) call(this.sentinel, "SENTINEL", "GET-MASTER-ADDR-BY-NAME", MASTER)).get(1);
		return this.nodes.stream().filter((node) -> port.equals("" + node.port())).toList();
	}

	public void pause() {
		masters().forEach((node) -> signal(node, "STOP"));
	}

	public void resume() {
		this.nodes.forEach((node) -> signal(node, "CONT"));
	}

	public void kill() {
		masters().forEach((node) -> signal(node, "KILL"));
	}

	/** Starts the masters again, empty unless a test has had them SAVE. */
	public void restart() {
		for (Daemon node : masters()) {
			signal(node, "KILL");
			node.restart();
		}
		if (isCluster()) {
			awaitCluster();
		}
	}

	/** Kills the master, and waits until Sentinel has promoted the replica. */
	public void failOver() {
		Daemon watcher = Objects.requireNonNull(this.sentinel);
		until(() -> call(watcher, "SENTINEL", "REPLICAS", MASTER).toString().contains("master-link-status, ok"));
		int before = port();
		kill();
		until(() -> port() != before);
	}

	private static void signal(Daemon node, String name) {
		try {
			node.signal(name);
		}
		catch (IOException | InterruptedException ex) {
			throw new IllegalStateException(ex);
		}
	}

	/** Sets the counts of commands and bytes to zero. */
	public void resetCounts() {
		callAll("CONFIG", "RESETSTAT");
	}

	/**
	 * Returns the calls of each command, in lower case, with those that scripts made and
	 * without INFO and CONFIG.
	 */
	public Map<String, Long> commands() {
		Map<String, Long> calls = new TreeMap<>();
		Pattern.compile("cmdstat_(?!info|config)([^:]+):calls=(\\d+)")
			.matcher(callAll("INFO", "commandstats").toString())
			.results()
			.forEach((line) -> calls.merge(line.group(1), Long.valueOf(line.group(2)), Long::sum));
		return calls;
	}

	public long commandCount() {
		return commands().values().stream().mapToLong(Long::longValue).sum();
	}

	/** Returns the bytes that Redis has sent to its clients. */
	public long bytesSent() {
		return statistic("total_net_output_bytes");
	}

	/** Returns a figure of INFO, summed over the masters. */
	public long statistic(String name) {
		return Pattern.compile("\n" + name + ":(\\d+)")
			.matcher(callAll("INFO").toString())
			.results()
			.mapToLong((line) -> Long.parseLong(line.group(1)))
			.sum();
	}

	public List<String> keys(String pattern) {
		return callAll("KEYS", pattern).stream()
			.flatMap((keys) -> ((List<?>) keys).stream())
			.map(String::valueOf)
			.toList();
	}

	/** Runs a command on each master. */
	public List<Object> callAll(Object... command) {
		return masters().stream().map((node) -> call(node, command)).toList();
	}

	/**
	 * Runs a command on the master that has its key.
	 * @return a {@code Long}, a list, a text with a character for each byte, or
	 * {@code null}
	 */
	public Object call(Object... command) {
		try {
			return call(masters().get(0), command);
		}
		catch (IllegalStateException ex) {
			String error = String.valueOf(ex.getMessage());
			return call(this.nodes.stream()
				.filter((node) -> error.startsWith("MOVED") && error.endsWith(":" + node.port()))
				.findFirst()
				.orElseThrow(() -> ex), command);
		}
	}

	private static Object call(Daemon node, Object... command) {
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), node.port())) {
			socket.setSoTimeout(60_000);
			ByteArrayOutputStream request = new ByteArrayOutputStream();
			request.writeBytes(("*" + command.length + "\r\n").getBytes(StandardCharsets.UTF_8));
			for (Object word : command) {
				byte[] bytes = (word instanceof byte[] raw) ? raw : word.toString().getBytes(StandardCharsets.UTF_8);
				request.writeBytes(("$" + bytes.length + "\r\n").getBytes(StandardCharsets.UTF_8));
				request.writeBytes(bytes);
				request.writeBytes(new byte[] { '\r', '\n' });
			}
			request.writeTo(socket.getOutputStream());
			return read(new BufferedInputStream(socket.getInputStream()));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private static Object read(InputStream in) throws IOException {
		int type = in.read();
		StringBuilder line = new StringBuilder();
		for (int c = in.read(); c != '\n'; c = in.read()) {
			if (c < 0) {
				throw new EOFException();
			}
			line.append((char) c);
		}
		String head = line.toString().strip();
		if (type == '-') {
			throw new IllegalStateException(head);
		}
		if (type == '+') {
			return head;
		}
		if (type == ':') {
			return Long.valueOf(head);
		}
		int length = Integer.parseInt(head);
		if (length < 0) {
			return null;
		}
		if (type == '$') {
			return new String(in.readNBytes(length + 2), 0, length, StandardCharsets.ISO_8859_1);
		}
		List<Object> items = new ArrayList<>();
		for (int i = 0; i < length; i++) {
			items.add(read(in));
		}
		return items;
	}

	@Override
	public void close() {
		if (this.sentinel != null) {
			signal(this.sentinel, "KILL");
		}
		this.nodes.forEach((node) -> signal(node, "KILL"));
	}

}
