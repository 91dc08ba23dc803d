package io.apachemod.mod.cache.users;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

class PerUserTests extends PerUserContract {

	private static final String VISITOR = "X-Any: 1";

	private Path root;

	@Override
	List<String> stores() {
		return List.of("mem", "disk");
	}

	@Override
	String settings(Path directory) {
		this.root = directory;
		return """
				management.endpoints.web.exposure.include: "*"
				apachemod.cache: { enable: [disk /disk, mem /mem, mem /closed, mem /lax, mem /realm], root: '%s', quick-handler: true }
				apachemod.locations:
				  - { path: /lax, cache: { store-private: true, store-no-store: true, store-cookies: true } }
				  - path: /realm
				    auth: { type: basic, name: "%%{HTTP:X-Tenant}", basic-provider: anybody }
				    require: [valid-user]
				"""
			.formatted(directory);
	}

	@Test
	void onlyAnAuthenticatedUserCounts() {
		Origin.Page page = page("mem", PRIVATE);
		assertThat(Stream.of(VISITOR, "Authorization: Bearer ann", "X-API-Key: ann", "Cookie: SESSION=1; JSESSIONID=1")
			.map((client) -> page.status(client))).containsOnly("fwd=uri-miss; detail=private");
	}

	@Test
	void userOfAHookCounts() {
		assertThat(texts(page("mem", PRIVATE), "X-Checked: ann", "X-Checked: bob", ANN, "X-Checked: ann"))
			.containsExactly("call 1", "call 2", "call 3", "call 1");
	}

	@Test
	void userOfASessionCounts() {
		String[] cookies = Stream.of("ann", "bob", "ann")
			.map((name) -> this.server.call("POST", "/login", "Content-Type: application/x-www-form-urlencoded")
				.body(("username=" + name + "&password=reader").getBytes(StandardCharsets.UTF_8))
				.send())
			.map((login) -> "Cookie: " + login.header("Set-Cookie").split(";", 2)[0])
			.toArray(String[]::new);
		assertThat(texts(page("mem", PRIVATE), cookies)).containsExactly("call 1", "call 2", "call 1");
	}

	@Test
	void interceptorMayLookAtTheUserOfAPrivateResponse() {
		WebStack.assume("WebFlux has no interceptors", WebStack.TOMCAT, WebStack.JETTY);
		assertThat(texts(page("mem-principal", PRIVATE), ANN, BOB, ANN)).containsExactly("call 1", "call 2", "call 1");
		assertThat(List.of(page("mem-principal", PUBLIC).status(ANN), page("mem-session", PRIVATE).status(ANN)))
			.containsOnly("fwd=uri-miss; detail=unknown-choice");
	}

	@Test
	void realmsShareNothing() {
		Origin.Page page = page("realm", PRIVATE);
		assertThat(Stream.of("a", "b", "a").map((tenant) -> page.get(ANN, "X-Tenant: " + tenant).text()))
			.containsExactly("call 1", "call 2", "call 1");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			private                      | ETag: "a"                     | private
			private, max-age=0           | ETag: "a"                     | private
			private, s-maxage=60         | X-Any: 1                      | private
			private, max-age=9, no-store | X-Any: 1                      | no-store
			private, max-age=9           | Set-Cookie: a=b               | set-cookie
			private, max-age=9           | Vary: *                       | vary
			private, max-age=9           | CDN-Cache-Control: no-store   | no-store
			max-age=9                    | X-Any: 1                      | user
			""")
	void notStoredWhateverElseIsSet(String directives, String header, String detail) {
		assertThat(page("lax", "Cache-Control: " + directives, header).status(ANN)).endsWith("detail=" + detail);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			private, public, max-age=9     | X-Any: 1
			private, max-age=9, s-maxage=0 | X-Any: 1
			private                        | Expires: Fri, 01 Jan 2100 00:00:00 GMT
			private                        | CDN-Cache-Control: public, max-age=9
			no-store                       | CDN-Cache-Control: private, max-age=9
			""")
	void storedForItsUserAlone(String directives, String header) {
		assertThat(texts(page("lax", "Cache-Control: " + directives, header), ANN, BOB, VISITOR, ANN))
			.containsExactly("call 1", "call 2", "call 3", "call 1");
	}

	@Test
	void publicResponseIsStillShared() {
		assertThat(texts(page("mem", PUBLIC), ANN, BOB, VISITOR)).containsOnly("call 1");
		assertThat(texts(page("mem", PUBLIC), VISITOR, ANN, BOB)).containsOnly("call 1");
	}

	@Test
	void urlMayBePrivateForUsersAndPublicForVisitors() {
		Origin.Page page = page("mem", PRIVATE);
		page.get(ANN);
		page.answers(200, PUBLIC).get();
		page.answers(200, PRIVATE);
		assertThat(texts(page, ANN, BOB, VISITOR, BOB)).containsExactly("call 1", "call 3", "call 2", "call 3");
	}

	@Test
	void publicResponseTakesThePlaceOfAUsersOwn() {
		Origin.Page page = page("mem", PRIVATE);
		page.get(ANN);
		pass(61);
		assertThat(texts(page.answers(200, PUBLIC), ANN, ANN, BOB)).containsOnly("call 2");
	}

	@Test
	void revalidationRefreshesItsUsersEntryAlone() {
		Origin.Page page = page("mem", PRIVATE, "ETag: \"a\"");
		assertThat(texts(page, ANN, BOB)).containsExactly("call 1", "call 2");
		pass(61);
		assertThat(texts(page.answers(304), ANN, ANN, BOB)).containsExactly("call 1", "call 1", "call 2");
		assertThat(page.calls).hasValue(4);
	}

	@Test
	void notModifiedDoesNotMakeAUsersBodyPublic() {
		Origin.Page page = page("mem", PRIVATE, "ETag: \"a\"");
		page.get(ANN);
		pass(61);
		assertThat(page.answers(304, PUBLIC).get(ANN).text()).isEqualTo("call 1");
		assertThat(page.answers(200, PUBLIC).get(BOB).text()).isEqualTo("call 3");
	}

	@Test
	void staleResponseStandsInForItsUserAlone() {
		Origin.Page page = page("mem", PRIVATE);
		page.get(ANN);
		pass(61);
		page.answers(503);
		assertThat(Stream.of(ANN, BOB, VISITOR).map((client) -> page.get(client).status())).containsExactly(200, 503,
				503);
	}

	@Test
	void revalidationInTheBackgroundIsItsUsers() {
		Origin.Page page = page("mem", PRIVATE + ", stale-while-revalidate=60");
		assertThat(texts(page, ANN, BOB)).containsExactly("call 1", "call 2");
		pass(61);
		assertThat(page.get(ANN).text()).isEqualTo("call 1");
		Eventually.holds(() -> assertThat(page.get(ANN).text()).isEqualTo("call 3"));
		assertThat(page.get(BOB).text()).isEqualTo("call 2");
	}

	@Test
	void thoseWhoWaitedForAnotherUserGetTheirOwn() {
		Origin.Page page = page("mem", PRIVATE);
		Sinks.Empty<Void> gate = page.holdNext();
		Reply first = page.start(ANN);
		page.awaitCalls(1);
		List<Reply> others = Stream.of(BOB, VISITOR, Logins.as("carol")).map((client) -> page.start(client)).toList();
		gate.tryEmitEmpty();
		assertThat(first.awaitEnd().text()).isEqualTo("call 1");
		assertThat(others.stream().map((reply) -> reply.awaitEnd().text())).containsExactlyInAnyOrder("call 2",
				"call 3", "call 4");
	}

	@Test
	void onlyItsUserJoinsAFill() {
		Sinks.Empty<Void> rest = Sinks.empty();
		Origin.Page page = page("mem", PRIVATE).streams(
				Flux.just("of ").concatWith(rest.asMono().publishOn(Schedulers.boundedElastic()).thenReturn("ann")));
		Reply first = page.start(ANN);
		Eventually.holds(() -> assertThat(first.textSoFar()).isEqualTo("of "));
		assertThat(texts(page.sends("other"), BOB, VISITOR)).containsOnly("other");
		Reply second = page.start(ANN).awaitHeaders();
		rest.tryEmitEmpty();
		assertThat(List.of(second.awaitEnd().text(), first.awaitEnd().text())).containsOnly("of ann");
		assertThat(Origin.status(second)).contains("collapsed");
	}

	@Test
	void responseThatWasBeingMadeDuringAPurgeOfItsUserIsNotStored() {
		Origin.Page page = page("mem", PRIVATE);
		Sinks.Empty<Void> gate = page.holdNext();
		Reply first = page.start(ANN);
		page.awaitCalls(1);
		assertThat(this.server.call("POST", "/actuator/apachemod/purge", "Content-Type: application/json")
			.body("{\"user\": \"ann\"}".getBytes(StandardCharsets.UTF_8))
			.send()
			.status()).isEqualTo(204);
		gate.tryEmitEmpty();
		first.awaitEnd();
		assertThat(page.get(ANN).text()).isEqualTo("call 2");
	}

	@Test
	void bodyLargerThanAUsersShareIsSentAndNotStored() {
		String part = "x".repeat(60_000);
		Origin.Page small = page("mem", PRIVATE);
		small.get(ANN);
		assertThat(page("mem", PRIVATE).sends(part + part).get(ANN).text()).hasSize(120_000);
		Origin.Page streamed = page("mem", PRIVATE).streams(Flux.just(part, part));
		assertThat(texts(streamed, ANN, ANN)).containsOnly(part + part);
		assertThat(List.of(streamed.calls.get(), small.get(ANN).text())).containsExactly(2, "call 1");
	}

	@Test
	void storeHasNoNameAndNoPassword() throws IOException {
		String client = Logins.as("rumpelstiltskin");
		Origin.Page page = page("disk", PRIVATE, "Vary: Authorization, X-Kind");
		assertThat(texts(page, client, client)).containsOnly("call 1");
		assertThat(page.get(client, "X-Kind: a").text()).isEqualTo("call 2");
		try (Stream<Path> files = Files.walk(this.root)) {
			assertThat(files.filter((file) -> file.toString().endsWith(".index"))).isNotEmpty()
				.allSatisfy((file) -> assertThat(Files.readString(file, StandardCharsets.ISO_8859_1))
					.doesNotContain("rumpel", "Basic "));
		}
	}

	@Test
	void whatAHeadHasFilledOrRefreshedIsNotForTheQuickHandler() {
		Origin.Page page = page("closed", PUBLIC, "ETag: \"a\"");
		assertThat(Origin.status(page.call("HEAD"))).endsWith("stored");
		Eventually.holds(() -> assertThat(page.status(ANN)).startsWith("hit"));
		assertThat(page.get().status()).isEqualTo(401);
		pass(61);
		assertThat(Origin.status(page.answers(304).call("HEAD"))).endsWith("304; stored");
		assertThat(page.get().status()).isEqualTo(401);
	}

	@ParameterizedTest
	@ValueSource(strings = { "csrf", "copied", "nonce", "routed" })
	void pageThatTookATokenIsNotStored(String way) {
		WebStack.assume("Spring MVC's tokens are other types, with tests of their own", WebStack.NETTY);
		assertThat(Stream.of("public", "private")
			.map((kind) -> Origin.status(this.server.get("/mem/" + way + "/" + kind, ANN, "Cookie: XSRF-TOKEN=abc"))))
			.containsOnly("fwd=uri-miss; detail=session");
		assertThat(Origin.status(this.server.get("/mem/routed/public?plain=" + way))).endsWith("stored");
	}

}
