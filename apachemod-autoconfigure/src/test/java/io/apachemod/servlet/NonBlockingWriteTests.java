package io.apachemod.servlet;

import java.io.IOException;
import java.time.Duration;
import java.util.stream.Stream;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.pool.Pool;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * A servlet that writes without blocking goes at its client's pace through an encoder.
 */
class NonBlockingWriteTests {

	@ParameterizedTest
	@CsvSource({ "TOMCAT, gzip", "JETTY, gzip", "TOMCAT, identity", "JETTY, identity" })
	void stalledClientStopsTheServletAndHoldsNoThread(WebStack stack, String coding) throws IOException {
		try (TestServer server = TestServer.start(stack, "", HabitsApp.class)) {
			HabitsApp app = server.bean(HabitsApp.class);
			long pools = Pool.countAlive();
			try (RawClient client = new RawClient(server)) {
				client.get("/nonblocking", "Accept-Encoding: " + coding, "X-Length: 1000000", "X-Times: 1000000");
				assertThat(app.refused).succeedsWithin(Duration.ofSeconds(30));
				Eventually.holds(() -> assertThat(Thread.getAllStackTraces()
					.values()
					.stream()
					.flatMap(Stream::of)
					.map(StackTraceElement::getClassName))
					.noneMatch((name) -> name.startsWith("io.apachemod.servlet.internal")));
				assertThat(app.pieces).hasValueLessThan(10_000);
			}
			assertThat(app.failure).succeedsWithin(Duration.ofSeconds(30));
			Eventually.holds(() -> assertThat(Pool.countAlive()).isLessThanOrEqualTo(pools));
		}
	}

}
