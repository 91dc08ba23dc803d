package io.apachemod.mod.cache.internal.key;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Sinks;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** What Spring chose a response by, and who asked, keep entries apart in every store. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class ImplicitVaryContract {

	private final AtomicInteger names = new AtomicInteger();

	TestServer server;

	ImplicitVaryApp app;

	abstract String settings(Path directory);

	@BeforeAll
	void start(@TempDir Path directory) {
		this.server = TestServer.start(settings(directory) + """

				apachemod.locations:
				  - { path: /key/badge, cache.credential-headers: [X-Badge] }
				""", ImplicitVaryApp.class);
		this.app = this.server.bean(ImplicitVaryApp.class);
	}

	@AfterAll
	void stop() {
		this.server.close();
	}

	@BeforeEach
	void forgetCalls() {
		this.app.calls.set(0);
	}

	String path(String kind) {
		return "/" + kind + "/" + this.names.incrementAndGet();
	}

	private static String[] lines(String headers) {
		return (headers != null) ? headers.split(" & ") : new String[0];
	}

	private String text(String path, String headers) {
		return this.server.get(path, lines(headers)).text();
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			versioned | API-Version: 1                  | one      | API-Version: 2                 | two
			versioned |                                 | one      | API-Version: 2                 | two
			versioned | API-Version: 2                  | two      |                                | one
			versioned | Accept: application/json;v=2    | two      | Accept: application/json       | one
			versioned | Accept: application/json        | one      | Accept: application/json;v=2   | two
			versioned | Cookie: version=2               | two      |                                | one
			versioned |                                 | one      | Cookie: version=2              | two
			versioned |                                 | one      | X-Plan: 2                      | two
			locale    | Accept-Language: en             | en       | Accept-Language: de            | de
			locale    | Accept-Language: en, de         | en       | Accept-Language: de, en        | de
			locale    |                                 | it       | Cookie: lang=de                | de
			locale    | Cookie: lang=de                 | de       |                                | it
			view      | Accept-Language: en             | en       | Accept-Language: de            | de
			handed    | Accept-Language: en             | en       | Accept-Language: de            | de
			held      | X-Lang: en                      | en       | X-Lang: de                     | de
			late      | Accept-Language: en             | in en    | Accept-Language: de            | in de
			including | Accept-Language: en             | in en    | Accept-Language: de            | in de
			condition |                                 | page     | HX-Request: true               | fragment
			condition | HX-Request: true                | fragment |                                | page
			produces  | Accept: text/html               | ''       | Accept: text/csv               | csv
			route     |                                 | html     | X-Beta: 1                      | beta
			route     | Accept: text/plain              | other    | Accept: text/plain, text/html  | html
			""")
	void eachGetsItsOwnEntry(String kind, String first, String firstText, String second, String secondText) {
		String path = path(kind);
		Runnable both = () -> assertThat(List.of(text(path, first), text(path, second))).containsExactly(firstText,
				secondText);
		both.run();
		both.run();
		assertThat(this.app.calls).hasValue(2);
		this.app.clock.advanceSeconds(61);
		both.run();
		both.run();
		assertThat(this.app.calls).as("after revalidation").hasValue(4);
		this.server.call("PUT", path, "X-Lang: en").send();
		both.run();
		assertThat(this.app.calls).as("after a PUT").hasValue(6);
		this.server.bean(CachePurger.class).purge(Purge.url(path)).block();
		both.run();
		assertThat(this.app.calls).as("after a purge").hasValue(8);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			plain     | Accept-Language: en | Accept-Language: de & Origin: https://any.test & X-Beta: 1
			plain     | X-Request-Id: 1     | X-Request-Id: 2 & HX-Request: true & Cookie: lang=de
			versioned | Cookie: version=2   | Cookie: version=2 & Accept-Language: de
			locale    | Accept-Language: de | Accept-Language: de, en;q=0.5
			view      | Accept-Language: de | Accept-Language: en & Cookie: lang=de
			""")
	void whatDidNotCountLeavesOneEntry(String kind, String first, String second) {
		String path = path(kind);
		assertThat(text(path, first)).isEqualTo(text(path, second));
		assertThat(this.app.calls).hasValue(1);
	}

	@Test
	@OnlyOn(stacks = WebStack.NETTY, because = "A servlet gets all cookies at once, so none is known not to count")
	void cookieThatDidNotCountLeavesOneEntry() {
		whatDidNotCountLeavesOneEntry("versioned", "Cookie: version=2", "Cookie: a=b; version=2");
	}

	@Test
	void versionThatSpringRefusesIsNoHit() {
		String path = path("versioned");
		assertThat(text(path + "?version=2", null)).isEqualTo("two");
		assertThat(text(path, null)).isEqualTo("one");
		assertThat(this.server.get(path, "API-Version: 9").status()).isEqualTo(400);
	}

	@ParameterizedTest
	@ValueSource(strings = { "by-address", "by-all-headers" })
	void whatCannotBeComparedIsNotStored(String kind) {
		assertThat(Origin.status(this.server.get(path(kind)))).isEqualTo("fwd=uri-miss; detail=unknown-choice");
	}

	@ParameterizedTest
	@ValueSource(strings = { "cors", "mapped-cors" })
	void corsIsAsWithNoCache(String kind) {
		String path = path(kind);
		for (int round = 0; round < 2; round++) {
			assertThat(this.server.get(path).header("Access-Control-Allow-Origin")).isNull();
			assertThat(this.server.get(path, "Origin: https://good.test").header("Access-Control-Allow-Origin"))
				.isEqualTo("https://good.test");
			assertThat(this.server.get(path, "Origin: https://bad.test").status()).isEqualTo(403);
		}
		assertThat(this.app.calls).hasValue(2);
	}

	@ParameterizedTest
	@CsvSource({ "key,X-API-Key,a b null", "key,X-API-Key,null a b", "key,x-auth-token,b null a",
			"hidden-key,X-API-Key,a b null", "hidden-key,X-API-Key,null a b" })
	void eachKeyGetsItsOwnAnswer(String kind, String header, String keys) {
		String path = path(kind);
		for (String key : (keys + " " + keys).split(" ", -1)) {
			assertThat(text(path, key.equals("null") ? null : header + ": " + key)).isEqualTo(key);
		}
		assertThat(this.app.calls).hasValue(5);
	}

	@Test
	void locationNamesItsOwnCredentials() {
		assertThat(Stream.of(null, "X-Badge: a", "X-Badge: b").map((badge) -> text("/key/badge", badge)))
			.containsExactly("null", "a", "b");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			versioned | API-Version: 1      | one  | API-Version: 2      | two | 2
			locale    | Accept-Language: en | en   | Accept-Language: de | de  | 2
			key       |                     | null | X-API-Key: b        | b   | 3
			key       | X-API-Key: a        | a    |                     | null | 2
			""")
	void waitersGetTheirOwn(String kind, String first, String firstText, String second, String secondText, int calls) {
		String path = path(kind);
		Sinks.Empty<Void> gate = Sinks.empty();
		this.app.gate.set(gate.asMono());
		this.app.arrivals.set(0);
		Reply leader = this.server.call("GET", path, lines(first)).start();
		Eventually.holds(() -> assertThat(this.app.calls).hasValue(1));
		List<Reply> waiters = Stream.generate(() -> this.server.call("GET", path, lines(second)).start())
			.limit(2)
			.toList();
		Eventually.holds(() -> assertThat(this.app.arrivals).hasValue(3));
		gate.tryEmitEmpty();
		assertThat(leader.awaitEnd().text()).isEqualTo(firstText);
		assertThat(waiters).allSatisfy((waiter) -> assertThat(waiter.awaitEnd().text()).isEqualTo(secondText));
		assertThat(this.app.calls).hasValue(calls);
	}

}
