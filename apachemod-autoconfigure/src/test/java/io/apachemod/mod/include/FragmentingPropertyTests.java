package io.apachemod.mod.include;

import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.lifecycle.AfterContainer;
import net.jqwik.api.lifecycle.BeforeContainer;

import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

/** However a page is cut up and flushed, the same bytes come out. */
class FragmentingPropertyTests {

	private static final List<String> PIECES = List.of("text é ", "<", "<!-", "<!--", "<!--#", "-->", "--->", "'", "=",
			"\\", "<!--#echo var='a' -->", "<!--#set var=\"a\" value=\"ü-->\\\"$a\"-->", "<!--#if expr='false' -->",
			"<!--#else -->", "<!--#endif -->", "<!--#endif -->", "<!--#include virtual='/part/say?text=part' -->",
			"<!--#comment " + "long ".repeat(30) + "--->");

	private static TestServer server;

	@BeforeContainer
	static void start() {
		server = TestServer.start(
				"""
						apachemod: { options: +Includes, ssi.max-tag-length: 128B, locations: [{ path: /app, filters.output: INCLUDES }] }
						logging.level.io.apachemod.mod.include: error
						""",
				IncludeApp.class);
	}

	@AfterContainer
	static void stop() {
		server.close();
	}

	@Property(seed = "6", tries = 100)
	void pages(@ForAll long seed, @ForAll @IntRange(min = 1, max = 20) int most) {
		String body = new Random(seed).ints(30, 0, PIECES.size()).mapToObj(PIECES::get).collect(Collectors.joining());
		byte[] page = ("<!--#echo var='REQUEST_METHOD' -->" + body).getBytes(StandardCharsets.UTF_8);
		Reply whole = server.call("POST", "/app/page").body(page).send();
		assertThat(whole.text()).startsWith("POST");
		assertThat(server.call("POST", "/app/page?most=" + most + "&seed=" + seed).body(page).send().bytes())
			.isEqualTo(whole.bytes());
		Safeguards.check();
	}

}
