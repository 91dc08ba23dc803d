package io.apachemod.mod.cache;

import java.util.List;

import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestMethod;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.reactive.function.server.RequestPredicates;
import org.springframework.web.reactive.function.server.RouterFunction;
import org.springframework.web.reactive.function.server.RouterFunctions;
import org.springframework.web.reactive.function.server.ServerResponse;

import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;

import static org.assertj.core.api.Assertions.assertThat;

/** A handler that goes by HEAD, a range or a condition answers as without the cache. */
class NarrowMappingTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("apachemod.cache.enable: [mem /]", App.class,
			WebFluxRoutes.class, MvcRoutes.class);

	private final TestServer server = servers.plain();

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			HEAD | /head         | X-Any: 1           | head
			GET  | /required     | Range: bytes=1-2   | bytes=1-2
			GET  | /mapped       | If-None-Match: "a" | mapped
			HEAD | /routed/head  | X-Any: 1           | head
			GET  | /routed/range | Range: bytes=1-2   | range
			GET  | /optional/1   | Range: bytes=1-2   | null
			HEAD | /optional/2   | Range: bytes=1-2   | null
			GET  | /routed/plain | Range: bytes=1-2   | null
			""")
	void requestComesAsItIsOnlyToAHandlerThatNeedsIt(String method, String path, String header, String seen) {
		Reply reply = this.server.call(method, path, header).send();
		assertThat(List.of(reply.status(), String.valueOf(reply.header("X-Seen")))).containsExactly(200, seen);
	}

	@RestController
	static class App {

		private static ResponseEntity<String> saw(String what) {
			return ResponseEntity.ok().header("X-Seen", String.valueOf(what)).body("body");
		}

		@RequestMapping(path = "/head", method = RequestMethod.HEAD)
		ResponseEntity<String> head() {
			return saw("head");
		}

		@GetMapping("/required")
		ResponseEntity<String> required(@RequestHeader String range) {
			return saw(range);
		}

		@GetMapping(path = "/mapped", headers = "If-None-Match")
		ResponseEntity<String> mapped() {
			return saw("mapped");
		}

		@GetMapping("/optional/*")
		ResponseEntity<String> optional(@RequestHeader(name = "Range", required = false) String range) {
			return saw(range);
		}

	}

	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
	static class WebFluxRoutes {

		@Bean
		RouterFunction<ServerResponse> routes() {
			return RouterFunctions.route()
				.path("/routed",
						(nest) -> nest.HEAD("/head", (request) -> saw("head"))
							.GET("/range", RequestPredicates.headers((headers) -> !headers.range().isEmpty()),
									(request) -> saw("range"))
							.GET("/plain", (request) -> saw(request.headers().firstHeader("Range"))))
				.build();
		}

		private static Mono<ServerResponse> saw(String what) {
			return ServerResponse.ok().header("X-Seen", String.valueOf(what)).build();
		}

	}

	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	static class MvcRoutes {

		@Bean
		org.springframework.web.servlet.function.RouterFunction<?> routes() {
			return org.springframework.web.servlet.function.RouterFunctions.route()
				.path("/routed",
						(nest) -> nest.HEAD("/head", (request) -> saw("head"))
							.GET("/range", (request) -> !request.headers().range().isEmpty(), (request) -> saw("range"))
							.GET("/plain", (request) -> saw(request.headers().firstHeader("Range"))))
				.build();
		}

		private static org.springframework.web.servlet.function.ServerResponse saw(String what) {
			return org.springframework.web.servlet.function.ServerResponse.ok()
				.header("X-Seen", String.valueOf(what))
				.build();
		}

	}

}
