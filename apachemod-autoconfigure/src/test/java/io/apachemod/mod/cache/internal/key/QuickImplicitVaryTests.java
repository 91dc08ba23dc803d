package io.apachemod.mod.cache.internal.key;

import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Mono;

import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebFilterChain;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.TestServer;

import static org.assertj.core.api.Assertions.assertThat;

class QuickImplicitVaryTests extends ImplicitVaryContract {

	@Override
	String settings(Path directory) {
		return "apachemod.cache: { enable: [mem], quick-handler: true }";
	}

	@Test
	void versionByHeaderIsStillAQuickHit() {
		try (TestServer server = TestServer.start(settings(null) + """

				spring.webflux.apiversion: { use.header: API-Version, supported: [1, 2] }
				spring.mvc.apiversion: { use.header: API-Version, supported: [1, 2] }
				""", Origin.class, Counter.class)) {
			Origin.Page page = Origin.page(server, "Cache-Control: max-age=60");
			assertThat(Stream.of(1, 2, 1, 2).map((version) -> page.get("API-Version: " + version).text()))
				.containsExactly("call 1", "call 2", "call 1", "call 2");
			assertThat(server.bean(Counter.class).passed).hasValue(2);
		}
	}

	static class Counter implements WebFilter {

		final AtomicInteger passed = new AtomicInteger();

		@Override
		public Mono<Void> filter(ServerWebExchange exchange, WebFilterChain chain) {
			this.passed.incrementAndGet();
			return chain.filter(exchange);
		}

	}

}
