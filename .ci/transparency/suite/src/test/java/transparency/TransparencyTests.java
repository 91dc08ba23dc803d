package transparency;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.condition.DisabledIf;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import tools.jackson.databind.JsonNode;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static transparency.Twins.assertSame;
import static transparency.Twins.assertSameLines;

/**
 * With no rules, the starter changes nothing but the content coding and {@code Date}.
 */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class TransparencyTests {

	private final Twins twins = Twins.ordinary();

	private final Application plain = this.twins.plain();

	private final Application starter = this.twins.starter();

	@Test
	void onlyOneOfThemHasTheStarter() throws IOException {
		Question question = Question.of("GET /text | Accept-Encoding: br");
		assertThat(this.plain.ask(question).header("Content-Encoding")).isEmpty();
		assertThat(this.starter.ask(question).header("Content-Encoding")).isEqualTo("br");
		assertThat(Application.classPath("plain")).doesNotContain("/io/apachemod/", "caffeine", "brotli", "zstd", "jzlib");
	}

	@TestFactory
	Stream<DynamicTest> requests() throws IOException {
		return Case.in("requests.txt").flatMap(this.twins::inEachCoding);
	}

	@TestFactory
	Stream<DynamicTest> requestsInHttp2() throws IOException {
		return Case.in("requests.txt").flatMap(this.twins::inHttp2);
	}

	@TestFactory
	Stream<DynamicTest> withNoFirewallAndNoErrorPages() throws IOException {
		Twins bare = Twins.start(Application.JAVA, "--spring.profiles.active=bare");
		Stream<Case> errors = Server.isServlet() ? Case.in("servlet-errors.txt") : Stream.empty();
		return Twins.atOnce(Stream.concat(Case.in("paths.txt"), errors).flatMap(bare::inEachCoding)).onClose(bare::close);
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
					new Case("413,servlet=200", Question.of("POST /keys/a").sending("x".repeat(262_145))),
					new Case("302", Question.of("POST /login | Content-Type: application/x-www-form-urlencoded")
						.sending("username=ann&password=secret")),
					new Case("404,tomcat=200", Question.of("OPTIONS *")),
					new Case("200,servlet=400", Question.of("GET http://other.example/keys/absolute")),
					new Case("200", Question.of("GET http://shop.example/keys/absolute")))
			.flatMap(this.twins::inEachCoding);
	}

	@ParameterizedTest
	@ValueSource(strings = { "br", "zstd", "gzip" })
	void aTagFromACompressedGetServesInAConditionalRequest(String coding) throws IOException {
		Question get = Question.of("GET /document | Accept-Encoding: " + coding);
		String plainTag = this.plain.ask(get).header("ETag");
		String tag = this.starter.ask(get).header("ETag");
		assertThat(tag).isNotEqualTo(plainTag);
		Question put = Question.of("PUT /document").sending("new");
		assertSame("PUT", "200", this.plain.ask(put.with("If-Match: " + plainTag)), this.starter.ask(put.with("If-Match: " + tag)));
		Answer unchanged = this.starter.ask(get.with("If-None-Match: " + tag));
		assertThat(unchanged.header("ETag")).isEqualTo(tag);
		assertThat(unchanged.essence(true, false)).isEqualTo(this.plain.ask(get.with("If-None-Match: " + plainTag)).essence(true, false));
	}

	@ParameterizedTest
	@ValueSource(strings = { "GET /events/endless", "GET /events/endless | Accept-Encoding: gzip",
			"GET /records/endless", "GET /records/endless | Accept-Encoding: gzip" })
	void anOpenStreamHoldsNothingBack(String request) throws IOException {
		Question question = Question.of(request);
		String end = request.contains("events") ? "\n\n" : "}\n";
		try (Wire without = new Wire(this.plain.port()); Wire with = new Wire(this.starter.port())) {
			assertSame(question, "200", without.askUntil(question, end), with.askUntil(question, end));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "identity", "gzip" })
	void aStreamThatFailsLosesNoItem(String coding) throws IOException {
		Question question = Question.of("GET /records/broken | Accept-Encoding: " + coding);
		try (Wire without = new Wire(this.plain.port()); Wire with = new Wire(this.starter.port())) {
			assertSame(question, "200", without.askUntil(question, "2}\n"), with.askUntil(question, "2}\n"));
			assertThatIOException().isThrownBy(without::chunk);
			assertThatIOException().isThrownBy(with::chunk);
		}
	}

	@Test
	void aBodyMayDeclareAnyLength() throws IOException {
		Question question = Question.of("POST /routed/missing | Content-Length: 2000000000");
		try (Wire without = new Wire(this.plain.port()); Wire with = new Wire(this.starter.port())) {
			assertSame(question, "404", without.ask(question), with.ask(question));
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "Accept-Encoding: identity", "Accept-Encoding: gzip, br",
			"Sec-WebSocket-Extensions: permessage-deflate; client_max_window_bits",
			"Sec-WebSocket-Extensions: permessage-deflate; server_max_window_bits=10" })
	void webSockets(String header) throws IOException {
		this.twins.assertSameConversation("GET /socket | " + header);
	}

	/** Reactor Netty offers br wherever brotli4j is, whose native code fixes its package. */
	@Test
	void webClientSendsTheSameButForOfferingBr() throws IOException {
		assertThat(this.starter.text("/self/outgoing").replace("[gzip, br]", "[gzip]")).isEqualTo(this.plain.text("/self/outgoing"));
	}

	@Test
	void bootsConditionsEndAlike() throws IOException {
		assertSameLines(conditions(this.plain), conditions(this.starter));
	}

	private static Set<String> conditions(Application application) throws IOException {
		JsonNode report = application.json("/actuator/conditions").path("contexts").iterator().next();
		Set<String> outcomes = new TreeSet<>();
		for (String outcome : List.of("positiveMatches", "negativeMatches")) {
			report.path(outcome).propertyNames().forEach((name) -> outcomes.add(name + " is in " + outcome));
		}
		// The report has only short names, so ours are known by the classes in our jar
		Set<String> ours = StarterJars.classNames();
		outcomes.removeIf((line) -> ours.contains(line.split("[ .#]")[0]) || comesWithReactor(line));
		return outcomes;
	}

	@Test
	void allOtherBeansAreTheSame() throws IOException {
		assertSameLines(beans(this.plain), beans(this.starter));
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
		beans.removeIf(TransparencyTests::comesWithReactor);
		return beans;
	}

	/** The engine needs Reactor, for which Boot adds these to a servlet application. */
	private static boolean comesWithReactor(String line) {
		return Server.isServlet() && line
			.matches("(?i).*(ReactiveHealthContributorRegistry|ReactiveHttpClient|clientHttpConnector).*");
	}

	/** Libraries look for each other, so check what a new one sets off before you add it here. */
	@Test
	void theStarterBringsOnlyLibrariesWhoseEffectsAreKnown() throws IOException {
		assertThat(StarterJars.added()).map((jar) -> jar.getParent().getParent().getFileName().toString())
			.filteredOn((name) -> !name.matches("apachemod-.*|native-(linux|osx|windows)-.*"))
			.isSubsetOf("brotli4j", "service", "zstd-jni", "jlibdeflate", "commons-codec", "spring-security-crypto",
					"reactor-core", "reactive-streams");
	}

	/** Both starters bring the same jar, so one server shows it. */
	@Test
	@DisabledIf("transparency.Server#isServlet")
	void anApplicationWithItsOwnCaffeineGetsItsCacheManager() throws IOException {
		try (Application application = new Application(Application.JAVA, "starter-caffeine")) {
			assertThat(application.text("/self/cache-manager")).isEqualTo("CaffeineCacheManager");
		}
	}

	@Test
	@Order(Integer.MAX_VALUE)
	void observationsHaveTheSameTagsAndCounts() {
		this.twins.awaitSameObservations();
	}

}
