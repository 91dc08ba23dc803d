package io.apachemod.mod.filter;

import java.nio.charset.StandardCharsets;
import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.engine.StreamingApp;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class TextFiltersTests {

	@RegisterExtension
	static final TestServers servers = new TestServers(
			"""
					logging.level.io.apachemod.tap: info
					apachemod:
					  substitute.rule: [s/first/second thing/]
					  filter:
					    declare: [late CONTENT_SET]
					    provider: [late SHOUT true, words SUBSTITUTE true, "coding DEFLATE \\"%{CONTENT_TYPE} =~ /text/\\""]
					    protocol: ["words SUBSTITUTE proxy=transform;cache=no"]
					  locations:
					    - { path: /short, filters.output: SUBSTITUTE, substitute.max-line-length: 12b }
					    - { path: /bytes, filters.output: SUBSTITUTE, substitute.rule: ['s/\\xc3\\xa9/e/', 's/[\\x5c]\\x78c3/!/'] }
					    - { path: /costly, filters.output: SUBSTITUTE, substitute.rule: ['s/a(.*b)?/c/'] }
					    - { path: /typed, filter.chain: [late, words] }
					    - { path: /typed/pieces, filter.chain: [-late] }
					    - { path: /coded, filter.chain: coding }
					    - { path: /tapped, filters: { input: TAP, output: [TAP, SUBSTITUTE, TAP] } }
					""",
			StreamingApp.class);

	private final TestServer server = servers.plain();

	@ParameterizedTest
	@CsvSource({ "123456789012, 200", "1234567890123, 500", "first, 200", "first1, 500" })
	void lineIsLimitedBeforeAndAfterReplacing(String body, int status) {
		Reply reply = this.server.call("POST", "/short/echo").body(body.getBytes(StandardCharsets.US_ASCII)).start();
		assertThat(reply.isBrokenOff() ? 500 : reply.status()).isEqualTo(status);
	}

	@Test
	void escapesStandForBytes() {
		assertThat(this.server.call("POST", "/bytes/echo")
			.body("été \\xc3".getBytes(StandardCharsets.UTF_8))
			.send()
			.text()).isEqualTo("ete !");
	}

	@Test
	void manyCostlySearchesFailTheResponse() {
		Reply reply = this.server.call("POST", "/costly/echo")
			.body("a".repeat(500_000).getBytes(StandardCharsets.US_ASCII))
			.start();
		assertThat(reply.isBrokenOff() || reply.status() == 500).isTrue();
	}

	@Test
	void declaredTypeOrdersAndProtocolFlagsHold() {
		Reply reply = this.server.get("/typed/events");
		assertThat(List.of(reply.text(), reply.header("Cache-Control"))).containsExactly("SECOND THING\n",
				"max-age=60, no-cache");
		assertThat(this.server.get("/typed/events", "Cache-Control: no-transform").text()).isEqualTo("FIRST\n");
		assertThat(this.server.get("/typed/pieces?size=20").text()).isEqualTo(Bodies.text(20));
	}

	@Test
	void codingFilterAsAProviderIsTheOnlyOneOnOffer() {
		Reply reply = this.server.get("/coded/pieces?size=5000", "Accept-Encoding: br, gzip");
		assertThat(List.of(reply.coding(), reply.text())).containsExactly("gzip", Bodies.text(5000));
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void tapsLogKindsAndSizesWhereTheyStand(CapturedOutput output) {
		this.server.call("POST", "/tapped/echo").body("first\n".getBytes(StandardCharsets.US_ASCII)).send();
		assertThat(output.getAll()).containsPattern("POST /tapped/echo in TAP #1: \\[\\w+\\(6\\)")
			.containsPattern("out TAP #2: \\[\\w+\\(6\\)")
			.contains("out TAP #3: [HEAP(13)", "EOS]");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			substitute.rule: [s/a]                       | s/pattern/replacement/
			substitute.rule: [s/(/b/]                      | no regular expression
			filter.provider: [a DEFLAT true]               | The nearest is 'DEFLATE'
			filter.chain: a                                | Give it a FilterProvider
			locations: [{ path: /a, filter.chain: a }]     | Give it a FilterProvider
			filter.protocol: [a change=maybe]              | no flag 'change=maybe'
			ext-filter.define: [a mode=output]             | It needs cmd=
			ext-filter.define: [a cmd=cat inttype=a/b]     | The nearest is 'intype'
			ext-filter.define: [deflate cmd=cat]           | another name
			ext-filter.options: Onfail=ignore              | is no option
			""")
	void badSettingStopsStartUp(String setting, String remedy) {
		assertThatThrownBy(() -> TestServer.start("apachemod: { " + setting + " }").close())
			.hasMessageContaining(remedy);
	}

}
