package io.apachemod.engine;

import java.nio.charset.StandardCharsets;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpStatus;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;

import io.apachemod.testing.OnlyOn;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** What the application's own web filters may do to a request. */
class WebFilterInterplayTests {

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			spring:
			  web.resources.static-locations: classpath:/parity/
			  webflux.static-path-pattern: /static/**
			  mvc.static-path-pattern: /static/**
			apachemod:
			  cache.enable: [mem /]
			  locations: [{ path: /admin, require: [all denied] }]
			""", App.class);

	private final TestServer server = servers.plain();

	@Test
	void contextPathsDoNotShareAnEntry() {
		assertThat(this.server.get("/t-a/who").text()).isEqualTo("/t-a");
		assertThat(this.server.get("/t-b/who").text()).isEqualTo("/t-b");
	}

	@Test
	void changedPathMeetsItsOwnRules() {
		assertThat(this.server.get("/t-a/admin").status()).isEqualTo(403);
	}

	@Test
	void headerThatIsSetOnSubscriptionIsNotStored() {
		this.server.get("/who", "X-Id: ann");
		Reply hit = this.server.get("/who", "X-Id: bob");
		assertThat(hit.header("Cache-Status")).contains("hit");
		assertThat(hit.header("X-Id")).isEqualTo("bob");
	}

	@ParameterizedTest
	@CsvSource({ "fallback,504,gave up", "nothing,500,500" })
	@OnlyOn(stacks = WebStack.NETTY, because = "A servlet filter cannot cancel the rest of its chain")
	void bodyThatIsGivenUpIsNeitherContinuedNorStored(String then, int status, String text) {
		Reply reply = this.server.get("/stalls?" + then, "Accept-Encoding: gzip");
		assertThat(reply.status()).isEqualTo(status);
		assertThat(reply.text()).contains(text).doesNotContain("partial");
		assertThat(this.server.get("/stalls?" + then, "Cache-Control: only-if-cached").text())
			.contains("504 Gateway Timeout");
	}

	@Test
	void springsResourcesAnswerEveryRange() {
		// The cache would answer them itself
		String uncached = "Cache-Control: no-store";
		assertThat(this.server.get("/static/site.txt", "Range: bytes=99999999-", uncached).status()).isEqualTo(416);
		assertThat(this.server.get("/static/site.txt", "Range: bytes=0-9,20-29", uncached).text())
			.contains("Content-Range: bytes 20-29/");
	}

	@RestController
	static class App {

		@GetMapping("/who")
		ResponseEntity<String> who(ServerHttpRequest request) {
			return ResponseEntity.ok()
				.header("Cache-Control", "max-age=60")
				.body(request.getPath().contextPath().value());
		}

		@GetMapping("/stalls")
		Flux<String> stalls(ServerWebExchange exchange) {
			exchange.getResponse().getHeaders().setCacheControl("max-age=60");
			Sinks.Empty<Void> giveUp = exchange.getRequiredAttribute("giveUp");
			return Flux.just("partial")
				.concatWith(Mono.<String>never().doOnSubscribe((subscription) -> giveUp.tryEmitEmpty()));
		}

		@Bean
		WebFilter filter() {
			return (exchange, chain) -> {
				ServerHttpRequest request = exchange.getRequest();
				ServerHttpResponse response = exchange.getResponse();
				String path = request.getPath().value();
				Sinks.Empty<Void> giveUp = Sinks.empty();
				exchange.getAttributes().put("giveUp", giveUp);
				Mono<Void> fallback = Mono.defer(() -> {
					response.setStatusCode(HttpStatus.GATEWAY_TIMEOUT);
					return response.writeWith(
							Mono.just(response.bufferFactory().wrap("gave up".getBytes(StandardCharsets.UTF_8))));
				});
				return chain.filter(path.startsWith("/t-")
						? exchange.mutate().request(request.mutate().contextPath(path.substring(0, 4)).build()).build()
						: exchange)
					.doOnSubscribe((subscription) -> request.getHeaders()
						.getOrEmpty("X-Id")
						.forEach((id) -> response.getHeaders().add("X-Id", id)))
					.timeout(giveUp.asMono().thenReturn(true).publishOn(Schedulers.parallel()),
							request.getQueryParams().containsKey("fallback") ? fallback : Mono.empty());
			};
		}

	}

}
