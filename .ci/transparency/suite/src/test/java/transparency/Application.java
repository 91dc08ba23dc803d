package transparency;

import java.io.File;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

import io.netty.handler.codec.http.HttpMethod;
import reactor.core.publisher.Mono;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/** The application in a JVM of its own, on a class path that Maven resolved for it. */
final class Application implements AutoCloseable {

	static final Path JAVA = Path.of(System.getProperty("java.home"), "bin", "java");

	private static final Path TARGET = Path.of(System.getProperty("application"));

	private static final Pattern STARTED = Pattern.compile("started on port (\\d+)");

	private final Path log;

	private final Process process;

	private final String ping;

	private int port;

	Application(Path java, String classPath, String... arguments) throws IOException {
		this.ping = String.join(" ", arguments).contains("mounted") ? "/shop/app/ping" : "/ping";
		this.log = Files.createTempFile(TARGET, Server.CURRENT + "-" + classPath, ".log");
		List<String> command = new ArrayList<>(List.of(java.toString(),
				"-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Duser.language=en", "-cp",
				TARGET.resolve("classes") + File.pathSeparator + classPath(classPath), "shop.ShopApplication"));
		command.addAll(List.of(arguments));
		this.process = new ProcessBuilder(command).redirectErrorStream(true).redirectOutput(this.log.toFile()).start();
		Runtime.getRuntime().addShutdownHook(new Thread(this::close));
	}

	static String classPath(String name) throws IOException {
		return Files.readString(TARGET.resolve(Server.CURRENT + "-" + name + ".classpath")).strip();
	}

	synchronized int port() {
		if (this.port == 0) {
			await().atMost(Duration.ofMinutes(3)).until(() -> {
				String text = Files.readString(this.log);
				assertThat(this.process.isAlive()).withFailMessage("It did not start:%n%s", text).isTrue();
				STARTED.matcher(text).results().forEach((started) -> this.port = Integer.parseInt(started.group(1)));
				return this.port != 0;
			});
		}
		return this.port;
	}

	/** Also tells whether the connection serves a next request, which stray bytes spoil. */
	Answer ask(Question question) throws IOException {
		try (Wire wire = new Wire(port())) {
			Answer answer = wire.ask(question);
			return answer.and(wire.isReusable(this.ping) ? "The connection goes on" : "The connection ends");
		}
	}

	Answer askInHttp2(Question question) {
		return HttpClient.newConnection()
			.protocol(HttpProtocol.H2C)
			.host("127.0.0.1")
			.port(port())
			.headers((headers) -> question.headers()
				.forEach((line) -> headers.add(line.split(":")[0], line.split(":", 2)[1].strip())))
			.request(HttpMethod.valueOf(question.method()))
			.uri(question.target())
			.send((request, out) -> (question.body().isEmpty()) ? out
					: out.sendString(Mono.just(question.body()), StandardCharsets.ISO_8859_1))
			.responseSingle((response, body) -> body.asByteArray()
				.defaultIfEmpty(new byte[0])
				.zipWith(response.trailerHeaders(),
						(bytes, trailers) -> new Answer(response.status().toString(), lines(response.responseHeaders()),
								bytes, lines(trailers))))
			.block(Duration.ofSeconds(10));
	}

	private static List<String> lines(Iterable<Map.Entry<String, String>> headers) {
		List<String> lines = new ArrayList<>();
		headers.forEach((header) -> lines.add(header.getKey() + ": " + header.getValue()));
		return lines;
	}

	String text(String target) throws IOException {
		Answer answer = ask(Question.of("GET " + target));
		assertThat(answer.status()).as(target).contains("200");
		return answer.text();
	}

	JsonNode json(String target) throws IOException {
		return new JsonMapper().readTree(text(target));
	}

	@Override
	public void close() {
		this.process.destroyForcibly();
	}

}
