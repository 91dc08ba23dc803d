package io.apachemod.mod.compress;

import java.util.List;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Curl;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;

@Tag("interop")
class CurlInteropTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("", CompressionApp.class);

	@ParameterizedTest
	@CsvSource({ "HTTP_1_1,gzip,1.1", "HTTP_1_1,br,1.1", "HTTP_1_1,zstd,1.1", "HTTP_2_TLS,gzip,2", "HTTP_2_TLS,br,2",
			"HTTP_2_TLS,zstd,2" })
	void curlDecodesWholeBodiesAndStreams(Wire wire, String coding, String version) throws Exception {
		for (String target : List.of("/page?size=300000", "/raw?size=300000&flushOneIn=9")) {
			assertThat(Curl.run("--compressed", "-H", "Accept-Encoding: " + coding, "-w",
					"|%header{content-encoding}|%{http_version}", servers.on(wire).url(target)))
				.isEqualTo(Bodies.text(300_000) + "|" + coding + "|" + version);
		}
	}

}
