package io.apachemod.mod.include;

import java.nio.charset.StandardCharsets;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

@ExtendWith(OutputCaptureExtension.class)
class IncludeSettingsTests {

	@Test
	void propertiesTakeEffectAndAMissingOptionIsNamed(CapturedOutput log) {
		try (TestServer server = TestServer.start(
				"""
						apachemod:
						  filters.output: [INCLUDES]
						  ssi: { start-tag: "{{", end-tag: "}}", error-msg: oops, undefined-echo: "-", time-format: "%Z", max-tag-length: 64B }
						  locations:
						    - path: /app
						      options: +Includes
						""",
				IncludeApp.class)) {
			String page = "{{echo var='no'}},{{{echo var='no'}},{{echo var='DATE_GMT'}},{{comment " + "x".repeat(64)
					+ "}}";
			assertThat(server.call("POST", "/app/page").body(page.getBytes(StandardCharsets.UTF_8)).send().text())
				.isEqualTo("-,oops,GMT,oops");
			assertThat(server.get("/part/say?text=%7B%7Bbad%7D%7D").text()).isEqualTo("{{bad}}");
			server.get("/part/count");
			assertThat(log.getAll()).containsOnlyOnce("Add 'options: +Includes'").doesNotContain("Options INCLUDES");
		}
	}

	@Test
	void badDelimiterStopsStartUp() {
		assertThatThrownBy(() -> TestServer.start("apachemod.ssi.end-tag: 'a b'"))
			.hasStackTraceContaining("Use 1 to 32 ASCII characters");
	}

}
