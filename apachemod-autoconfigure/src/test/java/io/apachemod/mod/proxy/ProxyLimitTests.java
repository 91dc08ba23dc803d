package io.apachemod.mod.proxy;

import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.stream.Stream;

import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;
import reactor.test.StepVerifier;

import org.springframework.context.annotation.Bean;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.web.server.WebFilter;

import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.Timers;

import static org.assertj.core.api.Assertions.assertThat;

class ProxyLimitTests {

	private static final Upstream upstream = new Upstream();

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod.proxy.pass: ['/ %s']
			server.tomcat.max-http-response-header-size: 80KB
			server.jetty.max-http-response-header-size: 80KB
			""".formatted(upstream.url()), App.class);

	@AfterAll
	static void stop() throws IOException {
		upstream.close();
	}

	@ParameterizedTest
	@CsvSource({ "65000, 200", "65536, 502" })
	void headersOfAResponse(int length, int status) throws IOException {
		upstream.sends("HTTP/1.1 200 OK~X-Long: " + "a".repeat(length) + "~Content-Length: 0~~");
		assertThat(servers.plain().raw("GET / HTTP/1.0\r\nHost: a\r\n\r\n")).containsPattern("^HTTP/1.[01] " + status);
	}

	@ParameterizedTest
	@CsvSource({ "0, 200", "1, 500" })
	void formThatAWebFilterHasRead(int over, int status) {
		upstream.does((peer) -> peer.reply("" + peer.body().length()));
		assertThat(servers.plain()
			.call("POST", "/form", "Content-Type: application/x-www-form-urlencoded")
			.body(new byte[(8 << 20) + over])
			.send()
			.status()).isEqualTo(status);
	}

	@Test
	void chunkedBodyThatAWebFilterHasReadIsNotSentAsEmpty() {
		upstream.does((peer) -> peer.reply("" + peer.body().length()));
		assertThat(servers.plain().call("POST", "/").body(Flux.just(new byte[10])).send().text()).isEqualTo("10");
	}

	@Test
	void connectionsAndRequestsThatWaitForOne() throws IOException {
		Disposable.Composite calls = Disposables.composite();
		try (Upstream silent = new Upstream(); UpstreamClient client = new UpstreamClient(List.of(), null)) {
			silent.does(Upstream.Peer::awaitClose);
			Queue<Throwable> refusals = new ConcurrentLinkedQueue<>();
			Mono<?> call = client
				.request("GET", UpstreamUrl.parse(silent.url()), new Worker(silent.url(), Map.of("max", "5")),
						Duration.ofSeconds(30), false)
				.response();
			for (int i = 1; i <= 1006; i++) {
				calls.add(call.subscribe(null, refusals::add));
				if (i == 5) {
					Eventually.holds(() -> assertThat(silent.heads).hasSize(5));
				}
			}
			Eventually.holds(() -> assertThat(refusals).singleElement().asString().contains("maximum size of 1000"));
			assertThat(silent.connections).hasValue(5);
			calls.dispose();
		}
	}

	@ParameterizedTest
	@CsvSource({ ", 4000", "PT30S, 30000" })
	void idleConnectionIsUsedAgainWithinItsTtl(String ttl, int limit) throws IOException {
		try (Upstream counting = new Upstream();
				UpstreamClient client = new UpstreamClient(List.of(), null);
				Timers timers = new Timers()) {
			// On the connection's own loop, which has given it back by the next task
			Mono<?> call = client.request("GET", UpstreamUrl.parse(counting.url()),
					(ttl != null) ? new Worker("", Map.of("ttl", ttl)) : Worker.PLAIN, Duration.ofSeconds(30), false)
				.responseConnection((response, connection) -> {
					Scheduler loop = Schedulers.fromExecutor(connection.channel().eventLoop());
					return connection.inbound().receive().then().publishOn(loop);
				})
				.then();
			assertThat(Stream.of(0, limit - 1, limit - 1, limit).map((millis) -> {
				timers.pass(Duration.ofMillis(millis));
				call.block(Duration.ofSeconds(10));
				return counting.connections.get();
			})).containsExactly(1, 1, 1, 2);
		}
	}

	@ParameterizedTest
	@CsvSource({ "1, 60", "90, 90" })
	void clientThatStallsHasTheUpstreamsTimeOrAMinute(int timeout, int seconds) {
		StepVerifier.withVirtualTime(() -> {
			IdleTimeout idleTimeout = new IdleTimeout(Duration.ofSeconds(timeout));
			return Mono.firstWithSignal(idleTimeout.onClient(Mono.never()), idleTimeout.alarm());
		})
			.expectSubscription()
			.expectNoEvent(Duration.ofSeconds(seconds - 1))
			.thenAwait(Duration.ofSeconds(1))
			.expectErrorSatisfies((ex) -> assertThat(ex).hasMessageContaining("408"))
			.verify(Duration.ofSeconds(10));
	}

	static class App {

		@Bean
		WebFilter readForms() {
			return (exchange, chain) -> exchange.getRequest()
				.getBody()
				.map(DataBufferUtils::release)
				.then(chain.filter(exchange));
		}

	}

}
