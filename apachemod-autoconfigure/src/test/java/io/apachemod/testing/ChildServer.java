package io.apachemod.testing;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.Proxy;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** An application in a JVM of its own, with little memory, that stops by itself. */
public final class ChildServer implements AutoCloseable {

	/**
	 * Java 17 collects no garbage while an encoder's native call holds an array, and
	 * after two tries says that the heap is full, however little of it is alive.
	 */
	private static final List<String> WAIT_FOR_NATIVE_CALLS = List.of("-XX:+IgnoreUnrecognizedVMOptions",
			"-XX:+UnlockDiagnosticVMOptions", "-XX:GCLockerRetryAllocationCount=100");

	private final Daemon daemon;

	private ChildServer(Daemon daemon) {
		this.daemon = daemon;
	}

	/** Runs a class with a main method, in 96 MB of heap and as much direct memory. */
	public static ChildServer start(Class<?> main, String yaml, String... options) {
		return start(WebStack.current(), main, yaml, options);
	}

	public static ChildServer start(WebStack stack, Class<?> main, String yaml, String... options) {
		return new ChildServer(Daemon.start((port) -> command(stack, main, yaml, port, List.of(options), List.of())));
	}

	public static List<String> command(WebStack stack, Class<?> main, String yaml, int port, List<String> options,
			List<String> arguments) {
		Path settings = Bodies.file(".yml", yaml.getBytes(StandardCharsets.UTF_8));
		return Stream
			.of(List.of(Path.of(System.getProperty("java.home"), "bin", "java").toString(), "-Xmx96m",
					"-XX:MaxDirectMemorySize=96m", "-XX:+ExitOnOutOfMemoryError"), WAIT_FOR_NATIVE_CALLS, options,
					List.of("-cp", System.getProperty("java.class.path"), main.getName(), "--server.address=127.0.0.1",
							"--server.port=" + port, "--spring.config.additional-location=file:" + settings,
							"--spring.autoconfigure.exclude=" + TestServer.excluded(yaml)),
					stack.arguments(), arguments)
			.flatMap(List::stream)
			.toList();
	}

	public Daemon daemon() {
		return this.daemon;
	}

	public HttpURLConnection open(String target) throws IOException {
		HttpURLConnection connection = (HttpURLConnection) URI.create("http://127.0.0.1:" + this.daemon.port() + target)
			.toURL()
			.openConnection(Proxy.NO_PROXY);
		connection.setReadTimeout(120_000);
		return connection;
	}

	public String get(String target) throws IOException {
		try (InputStream body = open(target).getInputStream()) {
			return new String(body.readAllBytes(), StandardCharsets.UTF_8);
		}
	}

	@Override
	public void close() {
		this.daemon.close();
	}

}
