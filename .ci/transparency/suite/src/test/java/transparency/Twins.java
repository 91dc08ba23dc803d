package transparency;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.DynamicTest;
import tools.jackson.databind.JsonNode;

import org.springframework.util.function.ThrowingFunction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

/** The application without and with the starter. Every request goes to both. */
record Twins(Application plain, Application starter) implements AutoCloseable {

	private static final List<String> CODINGS = List.of("identity", "gzip, deflate, br, zstd", "gzip");

	private static Twins ordinary;

	/** Returns the two that have no arguments, which end with the suite. */
	static Twins ordinary() {
		if (ordinary == null) {
			ordinary = start(Application.JAVA);
		}
		return ordinary;
	}

	static Twins start(Path java, String... arguments) {
		try {
			return new Twins(new Application(java, "plain", arguments), new Application(java, "starter", arguments));
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	Stream<DynamicTest> inEachCoding(Case each) {
		return CODINGS.stream()
			.map((coding) -> each.question().with("Accept-Encoding: " + coding))
			.map((question) -> compare(question.toString(), each.status(), (application) -> application.ask(question)));
	}

	Stream<DynamicTest> inHttp2(Case each) {
		return CODINGS.stream()
			.limit(2)
			.map((coding) -> each.question().with("Accept-Encoding: " + coding))
			.filter((question) -> !question.toString().contains("Connection:"))
			.map((question) -> compare("HTTP/2 " + question, each.status(),
					(application) -> application.askInHttp2(question)));
	}

	private DynamicTest compare(String name, String status, ThrowingFunction<Application, Answer> asking) {
		return dynamicTest(name, () -> assertSame(name, status, answer(name + " without the starter", asking, this.plain),
				answer(name + " with the starter", asking, this.starter)));
	}

	private static Answer answer(String name, ThrowingFunction<Application, Answer> asking, Application application) {
		try {
			return asking.applyWithException(application);
		}
		catch (Exception ex) {
			throw new AssertionError(name + " gets no answer: " + ex, ex);
		}
	}

	/** Runs several comparisons at a time, as Tomcat takes a second to notice a time-out. */
	static Stream<DynamicTest> atOnce(Stream<DynamicTest> tests) {
		ExecutorService threads = Executors.newFixedThreadPool(8);
		List<DynamicTest> running = tests.map((test) -> {
			Future<Throwable> failure = threads.submit(() -> catchThrowable(test.getExecutable()::execute));
			return dynamicTest(test.getDisplayName(), () -> {
				if (failure.get() != null) {
					throw failure.get();
				}
			});
		}).toList();
		threads.shutdown();
		return running.stream();
	}

	void assertSameConversation(String request) throws IOException {
		Question upgrade = Question.of(request + " | Connection: Upgrade | Upgrade: websocket"
				+ " | Sec-WebSocket-Version: 13 | Sec-WebSocket-Key: AAECAwQFBgcICQoLDA0ODw==");
		assertSame(upgrade, "101", converse(this.plain, upgrade), converse(this.starter, upgrade));
	}

	private static Answer converse(Application application, Question upgrade) throws IOException {
		try (Wire wire = new Wire(application.port())) {
			Answer answer = wire.ask(upgrade);
			// The text "hi" and then a close, under a mask of zeros
			for (String frame : List.of("8182000000006869", "88820000000003e8")) {
				wire.write(HexFormat.of().parseHex(frame));
				byte[] head = wire.read(2);
				answer = answer.and(HexFormat.of().formatHex(head) + HexFormat.of().formatHex(wire.read(head[1])));
			}
			return answer;
		}
	}

	/** Compares what the applications list of their past requests, which they note after the response has left. */
	void awaitSameLines(String target, Predicate<String> wanted) {
		await().pollDelay(Duration.ZERO)
			.pollInterval(Duration.ofSeconds(1))
			.untilAsserted(() -> assertSameLines(lines(this.plain, target, wanted), lines(this.starter, target, wanted)));
	}

	/**
	 * Whether an encoder's last write is on its way as a client leaves is chance. A container
	 * notices that a client has left a quiet stream only with the starter.
	 */
	void awaitSameObservations() {
		awaitSameLines("/self/observed", (timer) -> !timer.contains(Server.isServlet() ? "/endless" : "/records/endless"));
	}

	private static Set<String> lines(Application application, String target, Predicate<String> wanted)
			throws IOException {
		return application.json(target).valueStream().map(JsonNode::asString).filter(wanted).collect(Collectors.toSet());
	}

	static void assertSame(Object question, String status, Answer without, Answer with) {
		assertThat(without.status()).withFailMessage("%s: without the starter, %s", question, without.status())
			.contains(status);
		boolean encoded = !with.header("Content-Encoding").isEmpty();
		// A container gives no length to a whole body that Spring MVC has flushed
		boolean measured = Server.isServlet() && without.header("Content-Length").isEmpty()
				&& !with.header("Content-Length").isEmpty();
		List<String> expected = without.essence(encoded, measured);
		List<String> actual = with.essence(encoded, measured);
		assertThat(actual).withFailMessage(() -> question + ": " + difference(expected, actual)).isEqualTo(expected);
	}

	static void assertSameLines(Set<String> without, Set<String> with) {
		assertThat(without).isNotEmpty();
		assertThat(with).withFailMessage(() -> difference(without, with)).isEqualTo(without);
	}

	private static String difference(Collection<String> without, Collection<String> with) {
		return ("the starter loses " + without.stream().filter((line) -> !with.contains(line)).toList() + " and adds "
				+ with.stream().filter((line) -> !without.contains(line)).toList())
			.replace("\n", "\\n");
	}

	@Override
	public void close() {
		this.plain.close();
		this.starter.close();
	}

}
