package transparency;

import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.condition.EnabledIf;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.DynamicTest.dynamicTest;

/** What only a servlet application does, it does alike with the starter. */
@EnabledIf("transparency.Server#isServlet")
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ServletHabitsTests {

	private static final String ANN = "Authorization: Basic YW5uOnNlY3JldA==";

	private static final String FORM = " | Content-Type: application/x-www-form-urlencoded";

	private static final String PARTS = " | Content-Type: multipart/form-data; boundary=cut";

	private final Twins twins = Twins.ordinary();

	private static Stream<Case> cases() throws IOException {
		return Stream.concat(Case.in("servlet.txt"), Case.in("servlet-errors.txt"));
	}

	@TestFactory
	Stream<DynamicTest> requests() throws IOException {
		return Twins.atOnce(Stream.concat(cases(), bodies()).flatMap(this.twins::inEachCoding));
	}

	@TestFactory
	Stream<DynamicTest> requestsInHttp2() throws IOException {
		// The client takes early hints for the answer
		return Twins
			.atOnce(cases().filter((each) -> !each.question().target().contains("hints")).flatMap(this.twins::inHttp2));
	}

	@TestFactory
	Stream<DynamicTest> underAContextPathAndAServletPathOnVirtualThreads() throws IOException {
		Twins mounted = Twins.start(Path.of(System.getProperty("java25")), "--spring.profiles.active=mounted");
		Stream<Case> cases = Stream.concat(Stream.concat(cases(), bodies()).map((each) -> each.under("/shop/app")),
				Case.in("mounted.txt"));
		Stream<DynamicTest> afterwards = Stream.of(dynamicTest("threads", () -> {
			Question question = Question.of("GET /shop/app/private/thread | " + ANN);
			assertThat(mounted.plain().ask(question).text()).isEqualTo(mounted.starter().ask(question).text())
				.startsWith("same true, virtual true, user ann, order 7, request true");
		}), dynamicTest("socket", () -> mounted.assertSameConversation("GET /shop/app/socket")),
				dynamicTest("notes", () -> mounted.awaitSameLines("/shop/app/self/notes", (note) -> true)),
				dynamicTest("observations", () -> mounted.awaitSameLines("/shop/app/self/observed", (timer) -> true)));
		return Stream.concat(Twins.atOnce(cases.flatMap((each) -> mounted.inEachCoding(each).skip(2))), afterwards)
			.onClose(mounted::close);
	}

	/** A body in chunks takes another way to the application than one with a length. */
	private static Stream<Case> bodies() {
		String file = part("name=\"file\"; filename=\"a\\\"Ã¼.txt\"\r\nContent-Type: text/plain", "0123456789".repeat(50));
		String field = part("name=\"title\"", "GrÃ¼Ã\u009fe");
		String end = "--cut--\r\n";
		return Stream
			.of(sending("200", "POST /form?a=0" + FORM, "a=1&b=%C3%BC+c&a=2&c&d="),
					sending("200", "POST /form" + FORM + "; charset=ISO-8859-1", "b=%C3%BC"),
					sending("200", "POST /form" + FORM, "_method=delete&a=1"),
					sending("200", "PUT /form?a=0" + FORM, "a=1"), sending("200", "GET /form" + FORM, "a=1"),
					sending("400", "POST /form" + FORM, "a=%zz"), sending("400", "POST /form" + FORM, "a=%FF"),
					sending("413,jetty=400", "POST /form" + FORM, "a=" + "x".repeat(10_240)),
					sending("400", "POST /form" + FORM, names(1001)),
					sending("200", "POST /keys/a?a=0" + FORM, "a=1&b=2"),
					sending("302", "POST /private/thread" + " | Accept: text/html" + FORM, "a=1"),
					sending("200", "POST /private/thread | Content-Type: text/plain | " + ANN, "text"),
					sending("200", "POST /upload?title=first" + PARTS, field + file + end),
					sending("200", "POST /upload" + PARTS, end),
					sending("413,jetty=400", "POST /upload" + PARTS, part("name=\"a\"; filename=\"a\"", "x".repeat(512_001)) + end),
					sending("413,jetty=200", "POST /upload" + PARTS, field.repeat(51) + end),
					sending("400", "POST /upload" + PARTS, file),
					sending("400", "POST /upload | Content-Type: multipart/form-data", field + end),
					sending("200", "PUT /script/do?do=parts,parameters,stream" + PARTS, field + file + end),
					sending("200", "PUT /script/do?do=parameters,parts" + PARTS, field + file + end),
					sending("200,jetty=400", "PUT /script/do?do=parts" + PARTS, file.repeat(6) + end),
					sending("200", "PUT /script/do?do=stream,reader,stream | Content-Type: text/plain", "text"),
					sending("200", "PUT /script/do?do=reader,stream | Content-Type: text/plain", "Ã¼"),
					sending("200", "PUT /script/do?do=encoding:ISO-8859-1,reader | Content-Type: text/plain", "Ã¼"),
					sending("200", "POST /script/do?do=forward:/form?a=9" + FORM, "a=1"),
					sending("200", "POST /script/do?do=async,dispatch&again=parameters" + FORM, "a=1"),
					sending("200", "POST /script/do?do=async,elsewhere,fromContext,stream,complete", "later"),
					sending("200", "POST /script/do?do=write:5", "unread"),
					sending("200", "POST /pump?count=1", "small"),
					sending("200", "POST /pump?count=300", "0123456789".repeat(100_000)),
					List.of(new Case("200", Question.of("POST /pump?count=1").sending("")),
							new Case("200", Question.of("POST /pump?count=1").sendingInOneChunk("", "")),
							new Case("200", Question.of("POST /script/do?do=stream,requestTrailers")
								.sendingInOneChunk("text", "X-Checksum: 42\r\n"))))
			.flatMap(List::stream);
	}

	private static List<Case> sending(String status, String request, String body) {
		return List.of(new Case(status, Question.of(request).sending(body)),
				new Case(status, Question.of(request).sendingInOneChunk(body, "")));
	}

	private static String part(String disposition, String content) {
		return "--cut\r\nContent-Disposition: form-data; " + disposition + "\r\n\r\n" + content + "\r\n";
	}

	private static String names(int count) {
		return String.join("&", Stream.iterate(1, (n) -> n + 1).limit(count).map((n) -> "n" + n + "=1").toList());
	}

	@ParameterizedTest
	@ValueSource(strings = { "GET /endpoint", "GET /endpoint | Accept-Encoding: gzip", "GET /private/socket | " + ANN,
			"GET /endpoint | Sec-WebSocket-Extensions: permessage-deflate" })
	void webSockets(String request) throws IOException {
		this.twins.assertSameConversation(request);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/tagged/text", "/tagged/page" })
	void aShallowTagFromACompressedGetServesInAConditionalRequest(String target) throws IOException {
		Question get = Question.of("GET " + target + " | Accept-Encoding: gzip");
		Answer without = this.twins.plain().ask(get.with("If-None-Match: " + this.twins.plain().ask(get).header("ETag")));
		Answer with = this.twins.starter().ask(get.with("If-None-Match: " + this.twins.starter().ask(get).header("ETag")));
		assertThat(without.status()).contains("304");
		assertThat(with.essence(true, false)).isEqualTo(without.essence(true, false));
	}

	@Test
	void aLoginLastsForItsSession() throws IOException {
		for (Application application : List.of(this.twins.plain(), this.twins.starter())) {
			Answer login = application
				.ask(Question.of("POST /login" + FORM).sendingInOneChunk("username=ann&password=secret", ""));
			String cookie = login.header("Set-Cookie").split(";")[0];
			assertThat(application.ask(Question.of("GET /private/name | Cookie: " + cookie)).text()).isEqualTo("ann");
		}
	}

	@Test
	@Order(Integer.MAX_VALUE)
	void theApplicationSawTheSame() {
		this.twins.awaitSameLines("/self/notes", (note) -> true);
		this.twins.awaitSameObservations();
	}

}
