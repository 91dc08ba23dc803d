package io.apachemod.mod.dbd;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import io.r2dbc.pool.ConnectionPool;
import io.r2dbc.pool.PoolMetrics;
import io.r2dbc.spi.ConnectionFactory;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.context.annotation.Bean;
import org.springframework.r2dbc.core.DatabaseClient;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Logins;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatNoException;

/** The database service and its logins, on any database. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
abstract class DatabaseContract {

	private static final String ANN = Logins.basic("ann", "pw");

	private TestServer server;

	private DatabaseClient sql;

	abstract String url(Path directory) throws Exception;

	static TestServer start(String url) {
		return TestServer
			.start("""
					test.with: R2DBC
					spring.mvc.async.request-timeout: -1
					spring.r2dbc: { url: '%s', username: test, pool: { initial-size: 0, max-size: 4 } }
					apachemod:
					  dbd.prepare-sql:
					    - { sql: "insert into notes values (%%s)", label: add }
					    - '"select note from notes where note = %%s or note like ''100%%%%''" find'
					  auth:
					    type: basic
					    name: inner
					    basic-provider: dbd
					    digest-provider: dbd
					    dbd-user-pw-query: select hash, mail from users where name = %%s
					    dbd-user-realm-query: select digest from users where name = %%s and realm = %%s
					  header: ["set X-Mail %%{AUTHENTICATE_MAIL}e"]
					  locations:
					    - { path: /basic, require: [valid-user] }
					    - { path: /digest, require: [valid-user], auth.type: digest }
					    - { path: /staff, require: [dbd-group staff], authz.dbd-query: "select team from teams where name = %%s" }
					    - { path: /login, require: [dbd-login], authz.dbd-query: "update users set present = true where name = %%s" }
					    - { path: /logout, require: [dbd-logout], authz.dbd-query: "update users set present = false where name = %%s" }
					"""
				.formatted(url), App.class);
	}

	@BeforeAll
	void createTables(@TempDir Path directory) throws Exception {
		this.server = start(url(directory));
		this.sql = DatabaseClient.create(this.server.bean(ConnectionFactory.class));
		Eventually.holds(() -> assertThatNoException().isThrownBy(this.sql.sql("select 1").then()::block));
		Stream.of(
				"create table users (name varchar(99), hash char(70), mail varchar(99), realm varchar(99), digest varchar(99), present boolean)",
				"create table teams (name varchar(99), team varchar(99))",
				"create table notes (note varchar(99) primary key)",
				"insert into users values ('ann', '%1$s', 'ann@example.org', 'inner', '%2$s', false), ('o''neil', '%1$s', '', '', '', false)"
					.formatted(Logins.hash("pw"), Logins.md5("ann:inner:pw")),
				"insert into teams values ('ann', 'guests'), ('ann', 'staff')")
			.forEach((statement) -> this.sql.sql(statement).then().block());
	}

	@AfterEach
	void noConnectionIsCheckedOut() {
		PoolMetrics pool = ((ConnectionPool) this.server.bean(ConnectionFactory.class)).getMetrics().orElseThrow();
		Eventually.holds(() -> assertThat(List.of(pool.acquiredSize(), pool.pendingAcquireSize())).containsOnly(0));
	}

	@AfterAll
	void stop() {
		this.server.close();
	}

	private <T> T one(String query, Class<T> type) {
		return this.sql.sql(query).map((row) -> row.get(0, type)).one().block();
	}

	@Test
	void usersLogInAndTheirTextIsOnlyEverAParameter() {
		assertThat(this.server.get("/basic/ok", ANN).header("X-Mail")).isEqualTo("ann@example.org");
		assertThat(Stream.of("o'neil", "' or '1'='1", "ann' --", "%s", "$1")
			.map((user) -> this.server.get("/basic/ok", Logins.basic(user, "pw")).status()))
			.containsExactly(200, 401, 401, 401, 401);
		assertThat(this.server.get("/basic/ok", Logins.basic("ann", "wrong")).status()).isEqualTo(401);
		assertThat(this.server
			.get("/digest/ok", Logins.digest(this.server.get("/digest/ok"), "ann", "pw", "/digest/ok", 1))
			.status()).isEqualTo(200);
	}

	@Test
	void groupsComeFromAQuery() {
		assertThat(Stream.of("ann", "o'neil")
			.map((user) -> this.server.get("/staff/ok", Logins.basic(user, "pw")).status())).containsExactly(200, 401);
	}

	@Test
	void loginAndLogoutRunTheirStatementAndTheHook() {
		for (String action : List.of("login", "logout")) {
			assertThat(this.server.get("/" + action + "/ok", ANN).header("X-Told"))
				.isEqualToIgnoringCase(action + " ann");
			assertThat(one("select present from users where name = 'ann'", Boolean.class))
				.isEqualTo(action.equals("login"));
		}
	}

	@Test
	void modulesShareOneConnectionAndMayHaveTheirOwn() {
		assertThat(this.server.get("/open/connections").text()).isEqualTo("2 of 3");
	}

	@ParameterizedTest
	@CsvSource({ "commit, 200, 1", "rollback, 200, 0", "forget, 200, 0", "fail, 500, 0" })
	void transactionHoldsOnlyIfCommittedWithNoFailure(String end, int status, long rows) {
		assertThat(this.server.get("/open/transaction/" + end).status()).isEqualTo(status);
		noConnectionIsCheckedOut();
		assertThat(this.server.get("/open/find/" + end).text()).isEqualTo("" + rows);
	}

	@Test
	void loginsDoNotStarveControllersOfConnections() {
		assertThat(Stream.generate(() -> this.server.call("GET", "/staff/own-query", ANN).start()).limit(40).toList())
			.allSatisfy((reply) -> assertThat(reply.awaitEnd().status()).isEqualTo(200));
	}

	@Test
	void droppedRequestsLeaveNoConnectionCheckedOut() throws IOException {
		Random random = new Random(5);
		// A container's idle request is looked at only every two seconds
		int batches = WebStack.current().isServlet() ? 2 : 40;
		for (int batch = 0; batch < batches; batch++) {
			List<Socket> sockets = new ArrayList<>();
			for (int i = 0; i < 25; i++) {
				Socket socket = new Socket(InetAddress.getLoopbackAddress(), this.server.port());
				socket.setSoTimeout(20_000);
				String end = (i % 3 == 0) ? "hang" : "forget";
				socket.getOutputStream()
					.write(("GET /staff/transaction/" + end + "?note=" + batch + "-" + i + " HTTP/1.0\r\nHost: a\r\n"
							+ ANN + "\r\n\r\n")
						.getBytes(StandardCharsets.US_ASCII));
				sockets.add(socket);
			}
			// They are dropped while they wait for a connection, log in, or hold a
			// transaction open
			List<Integer> dropped = new ArrayList<>(IntStream.range(0, 25).filter((i) -> i % 3 == 0).boxed().toList());
			Collections.shuffle(dropped, random);
			for (int i : dropped) {
				this.server.get("/open/ok");
				sockets.get(i).close();
			}
			for (Socket socket : sockets.stream().filter((open) -> !open.isClosed()).toList()) {
				try (socket) {
					assertThat(new String(socket.getInputStream().readAllBytes(), StandardCharsets.US_ASCII))
						.containsPattern("^HTTP/1.[01] 200");
				}
			}
		}
		noConnectionIsCheckedOut();
		assertThat(one("select count(*) from notes where note like '%-%'", Long.class)).isZero();
	}

	@RestController
	static class App {

		@Autowired
		Database database;

		@Autowired
		ConnectionFactory connections;

		@GetMapping("/*/ok")
		String ok() {
			return "ok";
		}

		@GetMapping("/*/own-query")
		Mono<Void> ownQuery() {
			return DatabaseClient.create(this.connections)
				.sql("select 1")
				.then()
				.subscribeOn(Schedulers.boundedElastic());
		}

		@GetMapping("/*/connections")
		Mono<String> connections(Request request) {
			return request.lookUp("/open/ok")
				.flatMapMany((subrequest) -> Flux.just(this.database.of(request),
						this.database.of(subrequest.request()), this.database.open(request)))
				.concatMap((connection) -> connection.use(Mono::just))
				.collectList()
				.map((all) -> Set.copyOf(all).size() + " of " + all.size());
		}

		@GetMapping("/*/find/{note}")
		Mono<String> find(@PathVariable String note, Request request) {
			return this.database.of(request).select("find", (row) -> row.get(0), note).map((rows) -> "" + rows.size());
		}

		@GetMapping("/*/transaction/{end}")
		Mono<Void> transaction(@PathVariable String end, @RequestParam Optional<String> note, Request request) {
			DatabaseConnection connection = this.database.of(request);
			Mono<Long> add = connection.update("add", note.orElse(end));
			return connection.begin().then(add).then(switch (end) {
				case "commit" -> connection.commit();
				case "rollback" -> connection.rollback();
				case "fail" -> add.onErrorComplete().then(connection.commit());
				case "hang" -> Mono.never();
				default -> Mono.empty();
			});
		}

		@Bean
		LoginHook tell() {
			return (request, action) -> {
				request.headersOut().add("X-Told", action + " " + request.user());
				return Outcome.OK;
			};
		}

	}

}
