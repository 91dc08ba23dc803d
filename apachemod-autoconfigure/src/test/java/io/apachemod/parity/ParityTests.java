package io.apachemod.parity;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Assumptions;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** We answer as httpd did when {@link HttpdInteropTests} recorded it. */
class ParityTests {

	/** What a container answers by itself before any filter, and why. */
	private static final Map<WebStack, Map<String, String>> BEFORE_FILTERS = Map.of(WebStack.NETTY, Map.of(),
			WebStack.TOMCAT,
			Map.of("alias GET /raw/%e9", "400 for a path that is not UTF-8", "files OPTIONS *",
					"200 with its own Allow"),
			WebStack.JETTY,
			Map.of("files GET //a.txt", "400 for an empty segment", "sections GET //secret//s.txt",
					"400 for an empty segment", "alias GET /p/a%0Ab", "400 for a control character",
					"rewrite GET /r/a%0D%0AX:%20y", "400 for a control character", "rewrite GET /q/a%0Ab",
					"400 for a control character", "rewrite GET /r/100%25", "400 for an encoded percent sign",
					"alias GET /raw/%e9", "400 for a path that is not UTF-8", "files OPTIONS *",
					"404 as no context has that path"));

	@TempDir
	static Path root;

	private static TestServer server;

	@BeforeAll
	static void start() throws IOException {
		server = TestServer.start("apachemod: { compression.auto: false, config-file: '" + Site.create(root) + "' }");
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	static Stream<Arguments> recording() {
		List<String> lines = Site.lines("answers.txt");
		assertThat(lines).filteredOn((line) -> !line.startsWith("\t"))
			.isEqualTo(Site.lines("requests.txt"))
			.hasSizeGreaterThan(200);
		return IntStream.range(0, lines.size() / 2)
			.mapToObj((index) -> Arguments.of(lines.get(2 * index), lines.get(2 * index + 1).strip()));
	}

	@ParameterizedTest(name = "{0}")
	@MethodSource("recording")
	void answersAsHttpd(String request, String answer) throws IOException {
		String ours = Site.ask(server.port(), request, root);
		String containers = BEFORE_FILTERS.get(WebStack.current()).get(request);
		if (containers != null) {
			assertThat(ours).as(request).isNotEqualTo(answer).startsWith(containers.substring(0, "400 ".length()));
			Assumptions.abort("The container answers " + containers);
		}
		// Jetty respells the types that it knows
		UnaryOperator<String> spelling = (line) -> (WebStack.current() == WebStack.JETTY)
				? line.replace("; charset=", ";charset=") : line;
		assertThat(spelling.apply(ours)).as(request).isEqualTo(spelling.apply(answer));
	}

}
