package io.apachemod.mod.extfilter;

import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.time.Duration;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.GZIPInputStream;

import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.ChildServer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

@Tag("interop")
class GigabyteInteropTests {

	private static final byte[] BLOCK = Bodies.bytes(1 << 16);

	private static final int BLOCKS = 1 << 14;

	@Test
	void gigabyteGoesThroughCatAndGzipToASlowClientInLittleMemory() throws IOException {
		try (ChildServer server = ChildServer.start(App.class, """
				apachemod:
				  ext-filter.define: [cat cmd=cat]
				  deflate.compression-level: 1
				  locations: [{ path: /large, filters.output: [cat, DEFLATE] }]
				""")) {
			HttpURLConnection download = server.open("/large");
			download.setRequestProperty("Accept-Encoding", "gzip");
			try (InputStream body = new GZIPInputStream(download.getInputStream(), 1 << 16)) {
				for (int i = 0; i < BLOCKS; i++) {
					if (i % (BLOCKS / 4) == 0) {
						assertThat(producedOnceStalled(server) - i).as("blocks on their way").isLessThan(1000);
					}
					assertThat(Arrays.equals(body.readNBytes(BLOCK.length), BLOCK)).isTrue();
				}
				assertThat(body.read()).isEqualTo(-1);
			}
		}
	}

	private static int producedOnceStalled(ChildServer server) {
		AtomicInteger last = new AtomicInteger(-1);
		await().atMost(Duration.ofSeconds(60)).until(() -> {
			int produced = Integer.parseInt(server.get("/produced"));
			return last.getAndSet(produced) == produced;
		});
		return last.get();
	}

	@EnableAutoConfiguration
	@RestController
	static class App {

		private final AtomicInteger produced = new AtomicInteger();

		public static void main(String[] args) {
			SpringApplication.run(App.class, args);
		}

		@GetMapping("/large")
		Flux<byte[]> large() {
			return Flux.range(0, BLOCKS).doOnNext(this.produced::set).map((index) -> BLOCK.clone());
		}

		@GetMapping("/produced")
		String produced() {
			return this.produced.toString();
		}

	}

}
