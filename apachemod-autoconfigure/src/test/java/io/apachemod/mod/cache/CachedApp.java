package io.apachemod.mod.cache;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.security.Principal;
import java.time.Clock;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.zip.GZIPOutputStream;

import jakarta.servlet.Filter;
import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import jakarta.servlet.http.HttpSession;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.core.io.Resource;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestHeader;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebFilter;
import org.springframework.web.server.WebSession;
import org.springframework.web.util.WebUtils;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.AccessCheckerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.TestClock;

/**
 * Numbers its answers, so that a test can tell a hit. Any query parameter {@code h} is a
 * response header.
 */
@RestController
class CachedApp {

	final TestClock clock = new TestClock();

	final AtomicInteger calls = new AtomicInteger();

	final AtomicInteger encodings = new AtomicInteger();

	final AtomicReference<Mono<Void>> gate = new AtomicReference<>(Mono.empty());

	@Bean
	Clock clock() {
		return this.clock;
	}

	private static void addHeaders(ServerWebExchange exchange) {
		HttpHeaders headers = exchange.getResponse().getHeaders();
		exchange.getRequest()
			.getQueryParams()
			.getOrDefault("h", List.of("Cache-Control:max-age=60"))
			.forEach((line) -> headers.add(line.split(":", 2)[0], line.split(":", 2)[1]));
	}

	@RequestMapping("/*/page/{name}")
	Mono<ResponseEntity<String>> page(@RequestParam(defaultValue = "2000") int size,
			@RequestHeader(name = "X-Status", defaultValue = "200") int status, ServerWebExchange exchange) {
		addHeaders(exchange);
		int call = this.calls.incrementAndGet();
		return this.gate.getAndSet(Mono.empty())
			.thenReturn(ResponseEntity.status(status)
				.eTag("v1")
				.lastModified(1_000_000_000_000L)
				.header("X-Call", "" + call)
				.body(Bodies.text(size)));
	}

	@GetMapping("/api/negotiated/{name}")
	ResponseEntity<Resource> negotiated(@RequestHeader(defaultValue = "") String accept) {
		return ResponseEntity.ok()
			.header("Cache-Control", "max-age=60")
			.contentType(accept.startsWith("application/xml") ? MediaType.APPLICATION_XML : MediaType.APPLICATION_JSON)
			.body(new ByteArrayResource(Bodies.bytes(100)));
	}

	@GetMapping("/api/stream/{name}")
	Flux<byte[]> stream(ServerWebExchange exchange) {
		addHeaders(exchange);
		exchange.getResponse().getHeaders().setContentType(MediaType.TEXT_PLAIN);
		return Flux.just(Bodies.text(100_000), "more")
			.concatWith(this.gate.getAndSet(Mono.empty()).thenReturn("end"))
			.map((part) -> part.getBytes(StandardCharsets.UTF_8));
	}

	@Bean
	@Order(-200)
	WebFilter perRequestHeaders() {
		return (exchange, chain) -> {
			HttpHeaders sent = exchange.getResponse().getHeaders();
			String id = exchange.getRequest().getHeaders().getFirst("X-Id");
			if (id == null) {
				return chain.filter(exchange);
			}
			sent.add("X-Early", id);
			sent.setAccessControlAllowOrigin(id);
			exchange.getResponse().beforeCommit(() -> Mono.fromRunnable(() -> sent.add("X-Late", id)));
			return chain.filter(exchange.mutate().response(new ServerHttpResponseDecorator(exchange.getResponse()) {
				@Override
				public Mono<Void> writeWith(Publisher<? extends DataBuffer> body) {
					sent.add("X-Decorated", id);
					return super.writeWith(Flux.<DataBuffer>from(body)
						.concatWith(Mono.fromSupplier(() -> bufferFactory().wrap(new byte[0]))));
				}
			}).build());
		};
	}

	@Bean
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	Filter decoration() {
		return (request, response, chain) -> {
			String id = ((HttpServletRequest) request).getHeader("X-Id");
			chain.doFilter(request, new HttpServletResponseWrapper((HttpServletResponse) response) {
				@Override
				public ServletOutputStream getOutputStream() throws IOException {
					setHeader("X-Decorated", id);
					return super.getOutputStream();
				}
			});
		};
	}

	@Bean
	AccessCheckerHook perRequestHook() {
		return (request) -> {
			request.headersIn().getOrEmpty("X-Id").forEach((id) -> request.headersOut().add("X-Hook", id));
			return request.headersIn().containsHeader("X-Denied") ? Outcome.status(403) : Outcome.DECLINED;
		};
	}

	@Bean
	OutputFilterDefinition exclaim() {
		return OutputFilterDefinition.resource("EXCLAIM", (request) -> (brigade, next) -> next
			.pass(brigade.hasEos() ? brigade.addFirst(Bucket.of("!")) : brigade));
	}

	@Bean
	ContentCoding countingGzip() {
		return new ContentCoding() {

			@Override
			public String name() {
				return "gzip";
			}

			@Override
			public OutputStream encoder(OutputStream target, Config config) throws IOException {
				CachedApp.this.encodings.incrementAndGet();
				return new GZIPOutputStream(target, true);
			}

		};
	}

	@RestController
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
	static class WebFluxUsers {

		@GetMapping("/api/me/{name}")
		Mono<String> me(ServerWebExchange exchange) {
			addHeaders(exchange);
			return exchange.getPrincipal()
				.map(Principal::getName)
				.switchIfEmpty(exchange.getSession().map((session) -> session.getAttributeOrDefault("user", "nobody")));
		}

		@GetMapping("/api/login/{name}")
		String login(@PathVariable String name, WebSession session, ServerWebExchange exchange) {
			addHeaders(exchange);
			session.getAttributes().put("user", name);
			return name;
		}

	}

	@RestController
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	static class MvcUsers {

		@GetMapping("/api/me/{name}")
		String me(Principal principal, HttpServletRequest request, ServerWebExchange exchange) {
			addHeaders(exchange);
			return (principal != null) ? principal.getName()
					: Objects.toString(WebUtils.getSessionAttribute(request, "user"), "nobody");
		}

		@GetMapping("/api/login/{name}")
		String login(@PathVariable String name, HttpSession session, ServerWebExchange exchange) {
			addHeaders(exchange);
			session.setAttribute("user", name);
			return name;
		}

	}

}
