package io.apachemod.mod.cache.internal.flow;

import java.nio.file.Path;
import java.util.List;
import java.util.UUID;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

class RecompressionTests {

	private static final Path ROOT = Path.of("target", "recompressed-" + UUID.randomUUID());

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  cache: { enable: [mem /mem, disk /disk, mem /never, mem /untagged], root: '%s' }
			  compression: { recompress-after: 3, recompress-cpu-percent: 100 }
			  locations:
			    - { path: /never, compression.recompress-after: 0 }
			    - { path: /untagged, brotli.alter-etag: no-change }
			""".formatted(ROOT), Origin.class);

	private static Origin.Page page(String location, String coding) {
		TestServer server = servers.plain();
		return server.bean(Origin.class)
			.at(server, "/" + location + "/r/" + location + coding, "Cache-Control: max-age=60", "ETag: \"a\"",
					"Content-Type: text/plain")
			.sends(Bodies.text(70_000));
	}

	@ParameterizedTest
	@CsvSource({ "mem, br", "mem, gzip", "mem, zstd", "disk, br" })
	void entryThatKeepsBeingHitGetsSmallerUnderATagOfItsOwn(String store, String coding) {
		Origin.Page page = page(store, coding);
		String accept = "Accept-Encoding: " + coding;
		Reply first = page.get(accept);
		Eventually.holds(() -> assertThat(page.get(accept).bytes().length).isLessThan(first.bytes().length));
		Reply best = page.get(accept);
		assertThat(List.of(best.text(), best.header("ETag"))).containsExactly(first.text(),
				"\"a-" + coding + ".best\"");
		for (Reply held : List.of(first, best)) {
			Reply answer = page.get(accept, "If-None-Match: " + held.header("ETag"));
			assertThat(List.of(answer.status(), answer.header("ETag"))).containsExactly(304, held.header("ETag"));
			assertThat(page.get(accept, "Range: bytes=5-", "If-Range: " + held.header("ETag")).status()).isEqualTo(200);
		}
		assertThat(page.calls).hasValue(1);
	}

	@ParameterizedTest
	@ValueSource(strings = { "never", "untagged" })
	void bytesStayWhereItIsOffOrTheTagCouldNotTell(String location) {
		Origin.Page page = page(location, "br");
		Origin.Page witness = page("mem", location);
		int size = page.get("Accept-Encoding: br").bytes().length;
		Eventually.holds(() -> {
			page.get("Accept-Encoding: br");
			assertThat(witness.get("Accept-Encoding: br").bytes().length).isLessThan(size);
		});
		assertThat(page.get("Accept-Encoding: br").bytes()).hasSize(size);
	}

	@Test
	void bodyOverTwoMegabytesStaysAsItIs() {
		Origin.Page page = page("mem", "large").sends(Bodies.text((2 << 20) + 1));
		Origin.Page witness = page("mem", "small");
		Eventually.holds(() -> {
			page.get("Accept-Encoding: gzip");
			assertThat(witness.get("Accept-Encoding: gzip").header("ETag")).contains(".best");
		});
		assertThat(page.get("Accept-Encoding: gzip").header("ETag")).isEqualTo("\"a-gzip\"");
	}

}
