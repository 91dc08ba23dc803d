package io.apachemod.engine;

import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;

import io.netty.handler.codec.http.HttpMethod;
import io.netty.handler.ssl.util.InsecureTrustManagerFactory;
import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.netty.ByteBufFlux;
import reactor.netty.http.Http3SslContextSpec;
import reactor.netty.http.HttpProtocol;
import reactor.netty.http.client.HttpClient;

import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.boot.ssl.SslBundle;
import org.springframework.boot.ssl.SslBundleKey;
import org.springframework.boot.ssl.jks.JksSslStoreBundle;
import org.springframework.boot.ssl.jks.JksSslStoreDetails;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.TestCertificate;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

@OnlyOn(stacks = WebStack.NETTY, because = "Boot serves HTTP/3 only with Reactor Netty")
class Http3Tests {

	private static final Duration PATIENCE = Duration.ofSeconds(20);

	@Test
	void plainGetIsAHitAndOneWithABodyIsNot() {
		try (TestServer server = TestServer.start("apachemod.cache.enable: [mem /]", App.class)) {
			Http3SslContextSpec tls = Http3SslContextSpec.forClient()
				.configure((builder) -> builder.trustManager(InsecureTrustManagerFactory.INSTANCE));
			HttpClient client = HttpClient.newConnection()
				.protocol(HttpProtocol.HTTP3)
				.secure((spec) -> spec.sslContext(tls))
				.http3Settings((settings) -> settings.idleTimeout(PATIENCE)
					.maxData(1_000_000)
					.maxStreamDataBidirectionalLocal(100_000))
				.baseUrl("https://127.0.0.1:" + server.port());
			Mono<String> get = client.get().uri("/count").responseContent().aggregate().asString();
			assertThat(get.block(PATIENCE)).isEqualTo("1 null");
			assertThat(get.block(PATIENCE)).isEqualTo("1 null");
			assertThat(client.headers((headers) -> headers.set("Transfer-Encoding", "chunked"))
				.request(HttpMethod.GET)
				.uri("/count")
				.send(ByteBufFlux.fromString(Flux.just("a", "b")))
				.responseContent()
				.aggregate()
				.asString()
				.block(PATIENCE)).isEqualTo("2 ab");
		}
	}

	@RestController
	static class App {

		private final AtomicInteger calls = new AtomicInteger();

		@Bean
		NettyServerCustomizer http3() {
			SslBundle bundle = SslBundle
				.of(new JksSslStoreBundle(JksSslStoreDetails.forLocation(TestCertificate.STORE.toUri().toString())
					.withPassword(TestCertificate.PASSWORD), null), SslBundleKey.of(TestCertificate.PASSWORD));
			Http3SslContextSpec tls = Http3SslContextSpec.forServer(bundle.getManagers().getKeyManagerFactory(),
					TestCertificate.PASSWORD);
			return (server) -> server.protocol(HttpProtocol.HTTP3)
				.secure((spec) -> spec.sslContext(tls))
				.http3Settings((settings) -> settings.idleTimeout(PATIENCE)
					.maxData(1_000_000)
					.maxStreamDataBidirectionalRemote(100_000)
					.maxStreamsBidirectional(10));
		}

		@GetMapping("/count")
		ResponseEntity<String> count(@RequestBody(required = false) String body) {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=60")
				.body(this.calls.incrementAndGet() + " " + body);
		}

	}

}
