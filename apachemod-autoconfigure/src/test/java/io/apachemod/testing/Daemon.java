package io.apachemod.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.Stream;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * An outside server on a free loopback port. It stops by itself if the test does not stop
 * it.
 */
public final class Daemon implements AutoCloseable {

	private final int port;

	private final List<String> command;

	private final Path log = Bodies.file(".log", new byte[0]);

	private Process process;

	private Daemon(int port, List<String> command) {
		this.port = port;
		this.command = command;
	}

	public static Daemon start(IntFunction<List<String>> command) {
		int port = freePort();
		Daemon daemon = new Daemon(port,
				Stream.concat(Stream.of("timeout", "300"), command.apply(port).stream()).toList());
		daemon.restart();
		return daemon;
	}

	public static Daemon redis(Path directory) {
		return start((port) -> List.of("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "",
				"--dir", directory.toString()));
	}

	/** Starts Debian's PostgreSQL, which refuses to run as root. */
	public static Daemon postgres(Path directory) throws IOException, InterruptedException {
		Path bin;
		try (Stream<Path> versions = Files.list(Path.of("/usr/lib/postgresql"))) {
			bin = versions.max(Comparator.naturalOrder()).orElseThrow().resolve("bin");
		}
		Files.setPosixFilePermissions(directory, PosixFilePermissions.fromString("rwxrwxrwx"));
		String user = System.getProperty("user.name").equals("root")
				? "setpriv --reuid=nobody --regid=nogroup --clear-groups " : "";
		Path data = directory.resolve("data");
		Process init = new ProcessBuilder(
				(user + bin + "/initdb --no-sync -A trust -U test -E UTF8 -D " + data).split(" ", -1))
			.directory(directory.toFile())
			.redirectErrorStream(true)
			.start();
		String output = new String(init.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
		assertThat(init.waitFor()).as(output).isZero();
		return start((port) -> List
			.of((user + bin + "/postgres -F -h 127.0.0.1 -p " + port + " -k " + data + " -D " + data).split(" ", -1)));
	}

	public static int freePort() {
		try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
			return free.getLocalPort();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	public int port() {
		return this.port;
	}

	/** Returns all that the server has printed. */
	public String output() throws IOException {
		return new String(Files.readAllBytes(this.log), StandardCharsets.UTF_8);
	}

	public void restart() {
		try {
			this.process = new ProcessBuilder(this.command).redirectErrorStream(true)
				.redirectOutput(ProcessBuilder.Redirect.appendTo(this.log.toFile()))
				.start();
			await().atMost(Duration.ofSeconds(90)).until(() -> !this.process.isAlive() || isListening());
			assertThat(this.process.isAlive()).as(output()).isTrue();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	private boolean isListening() {
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), this.port)) {
			return socket.isConnected();
		}
		catch (IOException notYet) {
			return false;
		}
	}

	/** Sends a signal, such as KILL or STOP, to the server itself. */
	public void signal(String name) throws IOException, InterruptedException {
		for (ProcessHandle server : this.process.children().toList()) {
			assertThat(new ProcessBuilder("sh", "-c", "kill -" + name + " " + server.pid()).start().waitFor()).isZero();
		}
		if (name.equals("KILL")) {
			this.process.waitFor();
		}
	}

	@Override
	public void close() {
		this.process.destroy();
		this.process.onExit().join();
	}

}
