package io.apachemod.soak;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** Clients that stall and stay, until the container's time limit ends their requests. */
@Tag("interop")
@Timeout(240)
@OnlyOn(stacks = { WebStack.TOMCAT, WebStack.JETTY }, because = "A stalled client takes no thread of Reactor Netty")
class TimeOutSoakTests {

	private static final Content ENDLESS = new Content(1, 1024 * Soak.MB);

	private static SoakServer server;

	@BeforeAll
	static void start(@TempDir Path directory) throws IOException {
		server = new SoakServer(directory, "lru", Transport.HTTP_2_NIO, "-Dserver.tomcat.connection-timeout=2s",
				"-Dserver.jetty.connection-idle-timeout=2s");
	}

	@AfterAll
	static void stop() {
		server.close();
	}

	private static Client http1() throws IOException {
		return new Client(server.daemon().port(), Transport.PLAIN);
	}

	@ParameterizedTest
	@ValueSource(booleans = { false, true })
	void stalledReadersAndUploadersAreLetGo(boolean http2) throws IOException {
		List<Client> clients = new ArrayList<>();
		try {
			// Tomcat does not time a stream of HTTP/2 that holds no thread; the proxy
			// does
			for (String route : List.of("plain", "blocking", http2 ? "brief" : "proxy")) {
				for (String kind : SoakServer.STREAMS) {
					Client reader = http2 ? server.connect() : http1();
					clients.add(reader);
					assertThat(reader.get(SoakServer.page(route, kind, ENDLESS).target(), "identity").status())
						.isEqualTo(200);
				}
				for (String path : SoakServer.READERS) {
					Client uploader = http2 ? server.connect() : http1();
					clients.add(uploader);
					uploader.send("POST", "/" + route + path + ENDLESS.query(), "Content-Length: " + ENDLESS.size())
						.out()
						.write(ENDLESS.block(0));
				}
			}
			// A container closes an HTTP/2 connection only later
			server.assertIdle();
		}
		finally {
			for (Client client : clients) {
				client.close();
			}
		}
		server.assertAtRest();
	}

	@ParameterizedTest
	@CsvSource({ "/plain/verify, '', 408", "/plain/verify, no size, 400", "/proxy/verify, no size, 400" })
	void bodyThatAHookCannotReadIsTheClientsFault(String path, String line, int status) throws IOException {
		try (Client client = http1()) {
			client.send("POST", path + ENDLESS.query(), "Transfer-Encoding: chunked")
				.out()
				.write(("1\r\n1\r\n" + (line.isEmpty() ? "" : line + "\r\n")).getBytes(StandardCharsets.US_ASCII));
			assertThat(client.status()).isEqualTo(status);
		}
		server.assertAtRest();
		assertThat(server.daemon().output()).doesNotContain("Failed to serve POST " + path);
	}

}
