package io.apachemod.soak;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedClass;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

/** After each test, the safeguards check that no pool or buffer is left. */
@Tag("interop")
@ParameterizedClass
@EnumSource(Wire.class)
class BrokenModuleSoakTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  filters: { output: [BROKEN], input: [BROKEN] }
			  cache.enable: [broken /stored]
			""", BrokenModule.class);

	private static final List<String> THROWS = List.of("throws", "asserts", "unlinked", "overflows");

	private final TestServer server;

	private final AtomicInteger reached;

	BrokenModuleSoakTests(Wire wire) {
		this.server = servers.on(wire);
		this.reached = this.server.bean(BrokenModule.class).reached;
		this.reached.set(0);
	}

	private static Stream<String> faults(List<String> manners, String... places) {
		return Stream.of(places).flatMap((place) -> manners.stream().map((manner) -> place + "-" + manner));
	}

	static Stream<String> early() {
		String[] places = { "first", "fixups", "handler", "input", "output" };
		return Stream.concat(faults(THROWS, places), faults(List.of("fails"), places));
	}

	static Stream<String> late() {
		return faults(THROWS, "end");
	}

	static Stream<String> harmless() {
		return Stream.concat(faults(THROWS, "log", "cleanup", "find", "open", "write", "commit"),
				faults(List.of("fails", "hangs"), "find", "commit"));
	}

	@ParameterizedTest
	@MethodSource("early")
	void failureBeforeTheFirstByteIsA500(String fault) {
		assertThat(this.server.call("POST", "/page?" + fault).body(new byte[100]).send().status()).isEqualTo(500);
	}

	@Test
	void fatalErrorWithinAHooksMonoEndsThePool() {
		assertThat(this.server.get("/page?first-within").status()).isEqualTo(500);
	}

	@ParameterizedTest
	@MethodSource("late")
	void laterFailureBreaksTheResponseOff(String fault) {
		assertThat(this.server.call("GET", "/page?" + fault).start().isBrokenOff()).isTrue();
	}

	@ParameterizedTest
	@MethodSource("harmless")
	void failureOfALogACleanupOrAStoreCostsTheClientNothing(String fault) throws IOException {
		byte[] whole = BrokenModule.CONTENT.bytes();
		// A store that has just failed is left out for a moment
		Eventually.holds(() -> {
			assertThat(this.server.get("/stored?" + fault).bytes()).isEqualTo(whole);
			assertThat(this.reached).hasPositiveValue();
		});
	}

	@ParameterizedTest
	@ValueSource(strings = { "first", "fixups", "handler", "input", "output", "end" })
	void whatNeverAnswersEndsWithItsClient(String place) {
		// An upload that nobody reads must not hide that the client has left
		for (int upload : new int[] { 0, 50_000 }) {
			this.reached.set(0);
			try (Reply reply = this.server.call("POST", "/page?" + place + "-hangs").body(new byte[upload]).start()) {
				Eventually.holds(() -> assertThat(this.reached).as("%s", reply).hasPositiveValue());
			}
			Safeguards.check();
		}
	}

}
