package io.apachemod.mod.extfilter;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.engine.StreamingApp;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

@DisabledOnOs(OS.WINDOWS)
@ExtendWith(OutputCaptureExtension.class)
class ExternalFilterTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			logging.level.io.apachemod.mod.extfilter: info
			apachemod:
			  cache.enable: [mem /failing]
			  ext-filter:
			    max-processes: 3
			    define:
			      - cat cmd=cat
			      - upload cmd=cat mode=input
			      - env cmd=env
			      - start cmd="head -c 5"
			      - missing cmd=/no/such/program
			      - failing cmd="sh -c 'cat; echo sorry >&2; exit 3'"
			      - rejecting cmd="sh -c 'cat; exit 3'" mode=input
			      - parent cmd="sh -c 'sleep 86399 & cat; wait'"
			  locations:
			    - { path: /cat, filters: { output: cat, input: upload } }
			    - { path: /env, filters.output: env }
			    - { path: /head, filters.output: start }
			    - { path: /missing, filters.output: missing }
			    - { path: /failing, filters.output: failing, ext-filter.options: [LogStderr, DebugLevel=1] }
			    - { path: /rejecting, filters.input: rejecting }
			    - { path: /parent, filters.output: parent }
			    - { path: /slow, filters.output: parent, ext-filter.timeout: 50ms }
			""", StreamingApp.class);

	private final TestServer server = servers.plain();

	private final StreamingApp app = this.server.bean(StreamingApp.class);

	private static Stream<String> programs() {
		return ProcessHandle.allProcesses()
			.filter((process) -> process.parent().equals(Optional.of(ProcessHandle.current()))
					|| process.info().commandLine().orElse("").endsWith("sleep 86399"))
			.map((process) -> process.info().commandLine().orElse("zombie"));
	}

	@AfterEach
	void noProcessIsLeft() {
		Eventually.holds(() -> assertThat(programs()).isEmpty());
	}

	@Test
	void streamsBothWaysAtOnce() {
		assertThat(this.server.call("POST", "/cat/echo").body(Bodies.bytes(8_000_000)).send().bytes())
			.isEqualTo(Bodies.bytes(8_000_000));
	}

	@Test
	void requestTextIsOnlyEverAVariable() {
		assertThat(this.server
			.get("/env/events?$(id)", "Proxy: http://127.0.0.1:1", "Authorization: secret", "X-Text: ; rm *",
					"X_Text: forged")
			.text()).contains("QUERY_STRING=$(id)\n", "HTTP_X_TEXT=; rm *\n", "REQUEST_METHOD=GET\n")
			.doesNotContain("PROXY", "secret", "forged", "LC_ALL");
	}

	@Test
	void programNeedNotReadEverything() {
		assertThat(this.server.get("/head/pieces?size=3000000").text()).hasSize(5);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/missing/events", "/failing/events", "/failing/pieces?size=300000", "/slow/events" })
	void failingProgramYieldsNoWellFormedOrCachedBody(String target) {
		for (int i = 0; i < 2; i++) {
			Reply reply = this.server.call("GET", target).start();
			assertThat(reply.isBrokenOff() || reply.status() == 500).isTrue();
		}
	}

	@Test
	void failingInputProgramFailsTheRequest() {
		Reply reply = this.server.call("POST", "/rejecting/echo").body(Bodies.bytes(10)).start();
		assertThat(reply.isBrokenOff() || reply.status() == 500).isTrue();
	}

	@Test
	void errorsAndRunsAreLoggedOnRequest(CapturedOutput output) {
		this.server.call("GET", "/failing/events").start().isBrokenOff();
		assertThat(output).contains("failing: sorry", "6 bytes, status 3");
	}

	@Test
	void processesAreLimitedAndADisconnectKillsThemWithTheirChildren() {
		List<Reply> replies = Stream.generate(() -> {
			this.app.last.set(Mono.never());
			Reply reply = this.server.call("GET", "/parent/events").open();
			Eventually.holds(() -> assertThat(reply.textSoFar()).isEqualTo("first\n"));
			return reply;
		}).limit(3).toList();
		assertThat(programs()).hasSize(6);
		assertThat(this.server.get("/cat/events").status()).isEqualTo(503);
		replies.forEach(Reply::close);
	}

	@ParameterizedTest
	@ValueSource(strings = { "output", "input" })
	void timeRunsOutThoughAnOrphanKeepsTheOutputOpen(String mode, @TempDir Path directory) throws IOException {
		Path pid = directory.resolve("pid");
		Path script = Files.writeString(directory.resolve("script"), "sleep 60 & echo $! > '" + pid + "'; sleep 0.2");
		try (TestServer leaving = TestServer.start("""
				apachemod:
				  ext-filter: { timeout: 500ms, define: ['leave cmd="sh %s" mode=%s'] }
				  filters.%<s: leave
				""".formatted(script, mode), StreamingApp.class)) {
			Reply reply = leaving.call("POST", "/a/echo").body(Bodies.bytes(10)).start();
			assertThat(reply.isBrokenOff() || reply.status() == 500).isTrue();
		}
		finally {
			ProcessHandle.of(Long.parseLong(Files.readString(pid).strip())).ifPresent(ProcessHandle::destroy);
		}
	}

	@Test
	void htaccessCannotDefineAProgram(@TempDir Path root) throws IOException {
		Files.writeString(root.resolve("a.txt"), "a");
		Files.writeString(root.resolve(".htaccess"), "ExtFilterDefine x cmd=cat\nSetOutputFilter x");
		try (TestServer files = TestServer
			.start("apachemod: { document-root: '%s', directories: [{ path: '%<s', allow-override: All }] }"
				.formatted(root))) {
			assertThat(files.get("/a.txt").status()).isEqualTo(500);
		}
	}

}
