package io.apachemod.mod.cache.users;

import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Origin;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.key.UserKey;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** What holds for the entries of users in every store. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class PerUserContract {

	static final String PRIVATE = "Cache-Control: private, max-age=60";

	static final String PUBLIC = "Cache-Control: public, max-age=60";

	static final String ANN = Logins.as("ann");

	static final String BOB = Logins.as("bob");

	private final AtomicInteger names = new AtomicInteger();

	TestServer server;

	/** Returns the stores, each of which is enabled below its name. */
	abstract List<String> stores();

	abstract String settings(Path directory);

	@BeforeAll
	void start(@TempDir Path directory) {
		this.server = TestServer.start("""
				spring.autoconfigure.exclude: ""
				apachemod.cache.per-user: true
				apachemod.cache.per-user-size: 400KB
				""" + settings(directory), Origin.class, Logins.class, TokenPages.class);
	}

	@AfterAll
	void stop() {
		this.server.close();
	}

	Origin.Page page(String below, String... headers) {
		return this.server.bean(Origin.class)
			.at(this.server, "/" + below + "/r/" + this.names.incrementAndGet(), headers);
	}

	void pass(int seconds) {
		this.server.bean(Origin.class).clock.advanceSeconds(seconds);
	}

	static List<String> texts(Origin.Page page, String... clients) {
		return Stream.of(clients).map((client) -> page.get(client).text()).toList();
	}

	@ParameterizedTest
	@MethodSource("stores")
	void eachUserGetsTheirOwnAndItStaysPrivate(String store) {
		Origin.Page page = page(store, PRIVATE);
		assertThat(texts(page, ANN, BOB, ANN, BOB)).containsExactly("call 1", "call 2", "call 1", "call 2");
		assertThat(page.get(ANN).header("Cache-Control")).isEqualTo("private, max-age=60");
		assertThat(page.status()).isEqualTo("fwd=uri-miss; detail=private");
	}

	@ParameterizedTest
	@MethodSource("stores")
	void purgeOfAUserDropsThatUsersEntriesAlone(String store) {
		Origin.Page page = page(store, PRIVATE);
		Origin.Page shared = page(store, PUBLIC, "Cache-Tag: " + UserKey.tagOf("ann"));
		String admin = Logins.as("ann", "admin");
		assertThat(texts(page, ANN, admin, BOB)).containsExactly("call 1", "call 2", "call 3");
		shared.get(ANN);
		this.server.bean(CachePurger.class).purge(Purge.user("ann")).block();
		assertThat(texts(page, ANN, admin, BOB)).containsExactly("call 4", "call 5", "call 3");
		assertThat(shared.get(ANN).text()).isEqualTo("call 1");
	}

	@ParameterizedTest
	@MethodSource("stores")
	void writeDropsEveryUsersEntry(String store) {
		Origin.Page page = page(store, PRIVATE);
		assertThat(texts(page, ANN, BOB)).containsExactly("call 1", "call 2");
		page.call("POST", Logins.as("carol"));
		assertThat(texts(page, ANN, BOB)).containsExactly("call 4", "call 5");
	}

	@ParameterizedTest
	@MethodSource("stores")
	void userMakesRoomAtTheirOwnCost(String store) {
		String greedy = Logins.as("greedy");
		Origin.Page others = page(store, PRIVATE);
		others.get(BOB);
		List<Origin.Page> pages = Stream.generate(() -> page(store, PRIVATE).sends("x".repeat(45_000)))
			.limit(4)
			.toList();
		pages.forEach((page) -> page.get(greedy));
		Eventually.holds(() -> assertThat(
				pages.stream().map((page) -> page.get(greedy, "Cache-Control: only-if-cached").status()))
			.containsExactly(504, 504, 200, 200));
		assertThat(others.get(BOB).text()).isEqualTo("call 1");
	}

}
