package io.apachemod.engine;

import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.context.annotation.Bean;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

/**
 * A request that is repeated in the background, and goes on after the first has ended.
 */
@ExtendWith(OutputCaptureExtension.class)
class BackgroundTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("", App.class);

	private final App app = servers.plain().bean(App.class);

	private void repeat(Mono<Outcome> outcome) throws Exception {
		Sinks.Empty<Void> gate = Sinks.empty();
		this.app.repeated = gate.asMono().then(outcome);
		assertThat(servers.plain().raw("GET /page HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n")).endsWith("page");
		gate.tryEmitEmpty();
	}

	@Test
	void reachesTheController() throws Exception {
		int before = this.app.calls.get();
		repeat(Mono.just(Outcome.DECLINED));
		Eventually.holds(() -> assertThat(this.app.calls).hasValue(before + 2));
	}

	@Test
	void hasItsFailureLogged(CapturedOutput output) throws Exception {
		repeat(Mono.error(new IllegalStateException("Broken behind the scenes")));
		Eventually.holds(() -> assertThat(output).contains("Broken behind the scenes"));
	}

	@RestController
	static class App {

		final AtomicInteger calls = new AtomicInteger();

		volatile Mono<Outcome> repeated;

		@Bean
		HandlerHook repeatOnce() {
			return (request) -> {
				if (request.headersIn().containsHeader("X-Repeat")) {
					return Outcome.later(this.repeated);
				}
				request.repeatInBackground((repeat) -> repeat.headersIn().set("X-Repeat", "1"));
				return Outcome.DECLINED;
			};
		}

		@GetMapping("/page")
		String page() {
			this.calls.incrementAndGet();
			return "page";
		}

	}

}
