package io.apachemod.mod.compress.internal.response;

import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PutMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.compress.CompressionApp;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

/** What a controller that compares entity tags as strings is given. */
class ETagTranslationTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  cache.enable: [mem /cached]
			  locations:
			    - { path: /unchanged, brotli.alter-etag: NoChange }
			    - { path: /inflated, filters.output: [INFLATE] }
			""", App.class);

	private final TestServer server = servers.plain();

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '\'', textBlock = """
			/echo           | "7-br"                  | "7"
			/echo           | "7-gzip"                | "7"
			/echo           | "7-zstd.best"           | "7"
			/echo           | W/"7-br"                | W/"7"
			/echo           | 7-br                    | 7
			/echo           | "6-gzip","a,b" , "7-br" | "6", "a,b", "7"
			/echo           | "7-br", "7-gzip", "7"   | "7"
			/echo           | "7-br-br"               | "7-br"
			/echo           | "6","7"                 | "6","7"
			/echo           | *                       | *
			/echo           | "7-gunzip"              | "7-gunzip"
			/inflated/echo  | "7-gunzip-br"           | "7"
			/unchanged/echo | "7-br", "8-gzip"        | "7-br", "8"
			""")
	void controllerGetsTheTagsThatItKnows(String path, String sent, String seen) {
		for (String name : List.of("If-Match", "If-None-Match")) {
			for (String accept : List.of("identity", "gzip")) {
				assertThat(this.server
					.call("PUT", path + "?name=" + name, name + ": " + sent, "Accept-Encoding: " + accept)
					.send()
					.text()).isEqualTo(seen);
			}
			assertThat(this.server.get(path + "?name=" + name, name + ": " + sent).text()).isEqualTo(seen);
		}
	}

	@ParameterizedTest
	@CsvSource({ "7,br,text/plain", "7,gzip,text/plain", "7,zstd,text/plain", "7,identity,text/plain",
			"a-br,br,text/plain", "b-br,gzip,text/plain", "c-br,identity,text/plain", "d-gzip,identity,text/plain",
			"e-gzip,gzip,application/gzip", "f-br.best,br,image/png" })
	void tagOfAGetGuardsAPutAndGetsA304(String version, String coding, String type) {
		for (String prefix : List.of("", "/cached")) {
			String target = prefix + "/doc?version=" + version + "&type=" + type;
			String accept = "Accept-Encoding: " + coding;
			Reply first = this.server.get(target, accept);
			String tag = first.header("ETag");
			assertThat(tag).isEqualTo("\"" + version + ((first.coding() != null) ? "-" + coding : "") + "\"");
			Reply again = this.server.get(target, accept, "If-None-Match: " + tag);
			assertThat(again.status()).isEqualTo(304);
			assertThat(again.header("ETag")).isEqualTo(tag);
			assertThat(this.server.call("PUT", target, "If-Match: " + tag).send().status()).isEqualTo(204);
			assertThat(this.server.call("PUT", target, "If-Match: \"6-br\"").send().status()).isEqualTo(412);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "text/plain", "image/png" })
	void ownTagThatWasNeverSeenGetsA304(String type) {
		Reply reply = this.server.get("/doc?version=cold-br&type=" + type, "If-None-Match: W/\"cold-br\"",
				"Accept-Encoding: br");
		assertThat(reply.status()).isEqualTo(304);
		assertThat(reply.header("ETag")).isEqualTo("\"cold-br\"");
		assertThat(reply.coding()).isNull();
	}

	@Test
	void ownTagOfOneResourceSaysNothingOfAnother() {
		this.server.get("/doc?version=8-br");
		assertThat(this.server.call("PUT", "/doc?version=8", "If-Match: \"8-br\"").send().status()).isEqualTo(204);
	}

	@Test
	void ownTagIsForgottenOnceACodingGivesTheSame() {
		this.server.get("/doc", "X-Version: 9-br");
		assertThat(this.server.get("/doc", "X-Version: 9", "Accept-Encoding: br").header("ETag")).isEqualTo("\"9-br\"");
		assertThat(this.server.call("PUT", "/doc", "X-Version: 9", "If-Match: \"9-br\"").send().status())
			.isEqualTo(204);
	}

	@Test
	void onlyARangeOfEncodedBytesIsDropped() {
		String range = "Range: bytes=5-";
		assertThat(this.server.get("/echo?name=Range", range, "If-Range: \"7-br\"").text()).isEqualTo("null");
		assertThat(this.server.get("/echo?name=Range", range, "If-Range: \"7\"").text()).isEqualTo("bytes=5-");
		this.server.get("/doc?version=r-br");
		assertThat(this.server.get("/doc?version=r-br", range, "If-Range: \"r-br\"").header("X-Range"))
			.isEqualTo("bytes=5-");
	}

	@Test
	void internalRedirectTakesOffNoSecondSuffix() {
		assertThat(this.server.call("PUT", "/again?name=If-Match", "If-Match: \"7-br-br\"").send().text())
			.isEqualTo("\"7-br\"");
	}

	@RestController
	static class App {

		@Bean
		HandlerHook redirects() {
			return (request) -> {
				if (!request.path().equals("/again")) {
					return Outcome.DECLINED;
				}
				request.internalRedirect("/echo?" + request.query());
				return Outcome.OK;
			};
		}

		@RequestMapping({ "/echo", "/*/echo" })
		String echo(@RequestParam String name, @RequestHeader HttpHeaders headers) {
			return headers.containsHeader(name) ? String.join("|", headers.get(name)) : "null";
		}

		@GetMapping({ "/doc", "/cached/doc" })
		ResponseEntity<String> read(@RequestParam(defaultValue = "") String version,
				@RequestParam(defaultValue = "text/plain") String type, @RequestHeader HttpHeaders headers) {
			return ResponseEntity.ok()
				.eTag(tag(version, headers))
				.header("Cache-Control", "max-age=60")
				.header("X-Range", String.valueOf(headers.getFirst("Range")))
				.contentType(MediaType.valueOf(type))
				.body(CompressionApp.PAGE);
		}

		@PutMapping({ "/doc", "/cached/doc" })
		ResponseEntity<Void> write(@RequestParam(defaultValue = "") String version,
				@RequestHeader("If-Match") String held, @RequestHeader HttpHeaders headers) {
			return ResponseEntity.status(held.equals(tag(version, headers)) ? 204 : 412).build();
		}

		private static String tag(String version, HttpHeaders headers) {
			return "\"" + (version.isEmpty() ? headers.getFirst("X-Version") : version) + "\"";
		}

	}

}
