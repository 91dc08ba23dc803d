package io.apachemod.engine;

import java.util.Locale;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;
import reactor.core.publisher.Flux;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** However a body is cut up and flushed, each filter gives the same bytes. */
class AnyFragmentingTests {

	private static TestServer server;

	@BeforeContainer
	static void start() {
		server = TestServer.start("""
				apachemod:
				  ext-filter.define: ["upper cmd=\\"tr a-z A-Z\\"", "upload mode=input cmd=\\"tr a-z A-Z\\""]
				  substitute.rule: ["s/bucket (\\\\w+)/<$1>/", "s/THE POOL/it/in"]
				  filter.provider: [smart SUBSTITUTE true]
				  locations:
				    - { path: /blocking, filters: { output: SHOUT, input: SHOUT } }
				    - { path: /external, filters: { output: upper, input: upload } }
				    - { path: /substitute, filters.output: SUBSTITUTE }
				    - { path: /smart, filter.chain: smart }
				    - { path: /tap, filters: { output: [TAP, TAP_NETWORK], input: TAP } }
				""", StreamingApp.class);
	}

	@AfterContainer
	static void stop() {
		server.close();
	}

	@Property(seed = "6", tries = 200)
	void sameBytes(@ForAll Filter filter, @ForAll @IntRange(max = 150_000) int size,
			@ForAll @IntRange(min = 1, max = 300) int pieces, @ForAll long seed) {
		int most = 2 + size / pieces;
		String path = "/" + filter.name().toLowerCase(Locale.ROOT);
		String text = Bodies.text(size);
		String expected = switch (filter) {
			case BLOCKING, EXTERNAL -> text.toUpperCase(Locale.ROOT);
			case SUBSTITUTE, SMART -> text.replaceAll("bucket (\\w+)", "<$1>").replace("the pool", "it");
			case TAP -> text;
		};
		assertThat(server.get(path + "/pieces?size=%d&most=%d&seed=%d".formatted(size, most, seed)).text())
			.isEqualTo(expected);
		assertThat(server.call("POST", path + "/echo")
			.body(Flux.fromIterable(Bodies.fragments(Bodies.bytes(size), most, seed)))
			.send()
			.text()).isEqualTo(expected);
		Safeguards.check();
	}

	enum Filter {

		BLOCKING, EXTERNAL, SUBSTITUTE, SMART, TAP

	}

}
