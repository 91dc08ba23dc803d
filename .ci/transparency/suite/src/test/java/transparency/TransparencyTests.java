package transparency;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.awaitility.Awaitility.await;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

/**
 * With no rules, the starter changes nothing but the content coding and {@code Date}.
 * Every request goes to both applications, so that their meters can be compared last.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class TransparencyTests {

	private static final List<String> CODINGS = List.of("identity", "gzip, deflate, br, zstd", "gzip");

	private static Application plain;

	private static Application starter;

	@BeforeAll
	static void start() throws IOException {
		plain = new Application("plain");
		starter = new Application("starter");
	}

	@AfterAll
	static void stop() {
		plain.close();
		starter.close();
	}

	@Test
	void onlyOneOfThemHasTheStarter() throws IOException {
		Question question = Question.of("GET /text | Accept-Encoding: br");
		assertThat(plain.ask(question).header("Content-Encoding")).isEmpty();
		assertThat(starter.ask(question).header("Content-Encoding")).isEqualTo("br");
		assertThat(Application.classPath("plain")).doesNotContain("/io/apachemod/", "caffeine", "brotli", "zstd", "jzlib");
	}

	@TestFactory
	Stream<DynamicTest> requests() throws IOException {
		return cases("requests.txt").flatMap((each) -> inEachCoding(each, plain, starter));
	}

	@TestFactory
	Stream<DynamicTest> requestsInHttp2() throws IOException {
		return cases("requests.txt").filter((each) -> !each.question().toString().contains("Connection:"))
			.flatMap((each) -> CODINGS.stream().limit(2).map((coding) -> {
				Question question = each.question().with("Accept-Encoding: " + coding);
				return dynamicTest(question.toString(), () -> assertSame("HTTP/2 " + question, each.status(),
						plain.askInHttp2(question), starter.askInHttp2(question)));
			}));
	}

	@TestFactory
	Stream<DynamicTest> pathsThatNoFirewallStops() throws IOException {
		Application without = new Application("plain", "--shop.firewall=false");
		Application with = new Application("starter", "--shop.firewall=false");
		return cases("paths.txt").flatMap((each) -> inEachCoding(each, without, with))
			.onClose(without::close)
			.onClose(with::close);
	}

	@TestFactory
	Stream<DynamicTest> requestsWithBodies() {
		String parts = """
				--cut
				Content-Disposition: form-data; name="title"

				A title
				--cut
				Content-Disposition: form-data; name="file"; filename="a.txt"
				Content-Type: text/plain

				%s
				--cut--
				""".replace("\n", "\r\n").formatted("0123456789".repeat(50_000));
		Question upload = Question.of("POST /upload | Content-Type: multipart/form-data; boundary=cut");
		Question form = Question.of("POST /form | Content-Type: application/x-www-form-urlencoded");
		return Stream
			.of(new Case("200", upload.sending(parts)), new Case("200", form.sending("a=1&b=%C3%BC+c")),
					new Case("415", Question.of("POST /upload | Content-Type: text/plain").sending("unread")),
					new Case("201", Question.of("POST /routed | Content-Type: text/plain").sending("new ".repeat(200))),
					new Case("200", Question.of("POST /keys/a").sending("")),
					new Case("200", Question.of("GET /keys/a").sending("a body")),
					new Case("200", Question.of("POST /keys/a").sendingInChunks("a chunk")),
					new Case("200", Question.of("PUT /keys/a | Expect: 100-continue").sending("expected")),
					new Case("200", Question.of("POST /keys/a | Content-Encoding: gzip").sending("left as it is")),
					new Case("413", Question.of("POST /keys/a").sending("x".repeat(262_145))),
					new Case("302", Question.of("POST /login | Content-Type: application/x-www-form-urlencoded")
						.sending("username=ann&password=secret")),
					new Case("404", Question.of("OPTIONS *")),
					new Case("200", Question.of("GET http://other.example/keys/absolute")),
					new Case("200", Question.of("GET http://shop.example/keys/absolute")))
			.flatMap((each) -> inEachCoding(each, plain, starter));
	}

	@ParameterizedTest
	@ValueSource(strings = { "br", "zstd", "gzip" })
	void aTagFromACompressedGetServesInAConditionalRequest(String coding) throws IOException {
		Question get = Question.of("GET /document | Accept-Encoding: " + coding);
		String plainTag = plain.ask(get).header("ETag");
		String tag = starter.ask(get).header("ETag");
		assertThat(tag).isNotEqualTo(plainTag);
		Question put = Question.of("PUT /document").sending("new");
		assertSame("PUT", "200", plain.ask(put.with("If-Match: " + plainTag)), starter.ask(put.with("If-Match: " + tag)));
		Answer unchanged = starter.ask(get.with("If-None-Match: " + tag));
		assertThat(unchanged.header("ETag")).isEqualTo(tag);
		assertThat(unchanged.essence(true)).isEqualTo(plain.ask(get.with("If-None-Match: " + plainTag)).essence(true));
	}

	@ParameterizedTest
	@ValueSource(strings = { "GET /events/endless", "GET /events/endless | Accept-Encoding: gzip",
			"GET /records/endless", "GET /records/endless | Accept-Encoding: gzip" })
	void anOpenStreamHoldsNothingBack(String request) throws IOException {
		Question question = Question.of(request);
		String end = request.contains("events") ? "\n\n" : "}\n";
		try (Wire without = new Wire(plain.port()); Wire with = new Wire(starter.port())) {
			assertSame(question, "200", without.askUntil(question, end), with.askUntil(question, end));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "identity", "gzip" })
	void aStreamThatFailsLosesNoItem(String coding) throws IOException {
		Question question = Question.of("GET /records/broken | Accept-Encoding: " + coding);
		try (Wire without = new Wire(plain.port()); Wire with = new Wire(starter.port())) {
			assertSame(question, "200", without.askUntil(question, "2}\n"), with.askUntil(question, "2}\n"));
			assertThatIOException().isThrownBy(() -> without.read(1));
			assertThatIOException().isThrownBy(() -> with.read(1));
		}
	}

	@Test
	void aBodyMayDeclareAnyLength() throws IOException {
		Question question = Question.of("POST /routed/missing | Content-Length: 2000000000");
		try (Wire without = new Wire(plain.port()); Wire with = new Wire(starter.port())) {
			assertSame(question, "404", without.ask(question), with.ask(question));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "Accept-Encoding: identity", "Accept-Encoding: gzip, br",
			"Sec-WebSocket-Extensions: permessage-deflate; client_max_window_bits",
			"Sec-WebSocket-Extensions: permessage-deflate; server_max_window_bits=10" })
	void webSockets(String header) throws IOException {
		Question upgrade = Question.of("GET /socket | Connection: Upgrade | Upgrade: websocket | Sec-WebSocket-Version: 13"
				+ " | Sec-WebSocket-Key: AAECAwQFBgcICQoLDA0ODw== | " + header);
		assertSame(upgrade, "101", converse(plain, upgrade), converse(starter, upgrade));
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

	/** Reactor Netty offers br wherever brotli4j is, whose native code fixes its package. */
	@Test
	void webClientSendsTheSameButForOfferingBr() throws IOException {
		assertThat(starter.text("/self/outgoing").replace("[gzip, br]", "[gzip]")).isEqualTo(plain.text("/self/outgoing"));
	}

	@Test
	void bootsConditionsEndAlike() throws IOException {
		assertSameLines(conditions(plain), conditions(starter));
	}

	private static Set<String> conditions(Application application) throws IOException {
		JsonNode report = application.json("/actuator/conditions").path("contexts").iterator().next();
		Set<String> outcomes = new TreeSet<>();
		for (String outcome : List.of("positiveMatches", "negativeMatches")) {
			report.path(outcome).propertyNames().forEach((name) -> outcomes.add(name + " is in " + outcome));
		}
		// The report has only short names, so ours are known by the classes in our jar
		Set<String> ours = StarterJars.classNames();
		outcomes.removeIf((line) -> ours.contains(line.split("[ .#]")[0]));
		return outcomes;
	}

	@Test
	void allOtherBeansAreTheSame() throws IOException {
		assertSameLines(beans(plain), beans(starter));
	}

	private static Set<String> beans(Application application) throws IOException {
		Set<String> beans = new TreeSet<>();
		for (Map.Entry<String, JsonNode> bean : application.json("/actuator/beans").findPath("beans").properties()) {
			// Any HttpHandlerDecoratorFactory changes the class of Boot's handler
			String type = bean.getKey().equals("httpHandler") ? "HttpHandler"
					: bean.getValue().path("type").asString().replaceFirst("\\$\\$.*", "");
			if (!(type + bean.getValue().path("resource")).matches(".*io[./]apachemod.*")) {
				beans.add(bean.getKey() + " is a " + type);
			}
		}
		return beans;
	}

	/** Libraries look for each other, so check what a new one sets off before you add it here. */
	@Test
	void theStarterBringsOnlyLibrariesWhoseEffectsAreKnown() throws IOException {
		assertThat(StarterJars.added()).map((jar) -> jar.getParent().getParent().getFileName().toString())
			.filteredOn((name) -> !name.matches("apachemod-.*|native-(linux|osx|windows)-.*"))
			.isSubsetOf("brotli4j", "service", "zstd-jni", "jlibdeflate", "commons-codec", "spring-security-crypto");
	}

	@Test
	void anApplicationWithItsOwnCaffeineGetsItsCacheManager() throws IOException {
		try (Application application = new Application("starter-caffeine")) {
			assertThat(application.text("/self/cache-manager")).isEqualTo("CaffeineCacheManager");
		}
	}

	@ParameterizedTest(name = "of streams that the client left: {0}")
	@ValueSource(booleans = { false, true })
	@Order(Integer.MAX_VALUE)
	void observationsHaveTheSameTagsAndCounts(boolean left) {
		// A request is counted after its response has left
		await().pollInterval(Duration.ofSeconds(1))
			.untilAsserted(() -> assertSameLines(observed(plain, left), observed(starter, left)));
	}

	private static Set<String> observed(Application application, boolean left) throws IOException {
		return application.json("/self/observed")
			.valueStream()
			.map(JsonNode::asString)
			.filter((timer) -> timer.contains("/endless") == left)
			// Whether an encoder's last write is on its way as the client leaves is chance
			.filter((timer) -> !timer.contains("/records/endless"))
			.collect(Collectors.toSet());
	}

	private static Stream<DynamicTest> inEachCoding(Case each, Application without, Application with) {
		return CODINGS.stream()
			.map((coding) -> each.question().with("Accept-Encoding: " + coding))
			.map((question) -> dynamicTest(question.toString(),
					() -> assertSame(question, each.status(), without.ask(question), with.ask(question))));
	}

	private static void assertSame(Object question, String status, Answer without, Answer with) {
		assertThat(without.status()).withFailMessage("%s: without the starter, %s", question, without.status())
			.contains(status);
		boolean encoded = !with.header("Content-Encoding").isEmpty();
		List<String> expected = without.essence(encoded);
		List<String> actual = with.essence(encoded);
		assertThat(actual).withFailMessage(() -> question + ": " + difference(expected, actual)).isEqualTo(expected);
	}

	private static void assertSameLines(Set<String> without, Set<String> with) {
		assertThat(without).isNotEmpty();
		assertThat(with).withFailMessage(() -> difference(without, with)).isEqualTo(without);
	}

	private static String difference(Collection<String> without, Collection<String> with) {
		return ("the starter loses " + without.stream().filter((line) -> !with.contains(line)).toList() + " and adds "
				+ with.stream().filter((line) -> !without.contains(line)).toList())
			.replace("\n", "\\n");
	}

	private static Stream<Case> cases(String file) throws IOException {
		return Files.readAllLines(Path.of("src/test/resources", file))
			.stream()
			.filter((line) -> !line.isBlank() && !line.startsWith("#"))
			.map((line) -> new Case(line.substring(0, 3), Question.of(line.substring(4))));
	}

	private record Case(String status, Question question) {
	}

}
