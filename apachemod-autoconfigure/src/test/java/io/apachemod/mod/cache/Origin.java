package io.apachemod.mod.cache;

import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Clock;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiFunction;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import java.util.function.Supplier;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DefaultDataBufferFactory;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestClock;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

/** An application whose answer for each name under {@code /r/} is what a test says. */
@RestController
public class Origin {

	static final String MODIFIED = "Last-Modified: Wed, 31 Dec 2025 00:00:00 GMT";

	private static final AtomicInteger names = new AtomicInteger();

	public final TestClock clock = new TestClock();

	private final Map<String, Page> pages = new ConcurrentHashMap<>();

	@Bean
	Clock clock() {
		return this.clock;
	}

	/** Returns the cache's own member of a reply's Cache-Status. */
	public static String status(Reply reply) {
		return reply.header("Cache-Status").replace("apachemod; ", "");
	}

	public static Page page(TestServer server, String... headers) {
		return server.bean(Origin.class).at(server, "/r/" + names.incrementAndGet(), headers);
	}

	public Page at(TestServer server, String path, String... headers) {
		Page page = new Page(server, path).answers(200, headers);
		this.pages.put(path.substring(path.indexOf("/r/")), page);
		return page;
	}

	@RequestMapping({ "/r/**", "/*/r/**" })
	Mono<Void> answer(ServerWebExchange exchange, Request request) {
		return this.pages.get(request.path().substring(request.path().indexOf("/r/"))).answer(exchange);
	}

	/**
	 * Answers the pages that are files from a handler hook, as a servlet can only write a
	 * file's bytes.
	 */
	@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
	public static class FilesAsFiles {

		@Bean
		HandlerHook sendFiles(Origin origin) {
			return (request) -> {
				Page page = origin.pages.get(request.path().substring(Math.max(0, request.path().indexOf("/r/"))));
				return (page != null && page.file != null && page.file.getValue() == page.body)
						? Outcome.after(page.answerWithFile(request)) : Outcome.DECLINED;
			};
		}

	}

	public static final class Page {

		public final String path;

		public final AtomicInteger calls = new AtomicInteger();

		final AtomicReference<Mono<Void>> gate = new AtomicReference<>(Mono.empty());

		private final TestServer server;

		volatile HttpHeaders asked;

		volatile HttpMethod method;

		/** Gives the body of a call, by its number. */
		volatile BiFunction<Integer, ServerHttpResponse, Mono<Void>> body = (call, response) -> response
			.writeWith(Mono.fromSupplier(() -> buffer("call " + call)));

		/** The file that was last named as the body, and the body that was made of it. */
		private volatile Map.Entry<Path, Object> file;

		private volatile int status;

		private volatile List<String> headers;

		Page(TestServer server, String path) {
			this.server = server;
			this.path = path;
		}

		static DataBuffer buffer(String text) {
			return DefaultDataBufferFactory.sharedInstance.wrap(text.getBytes(StandardCharsets.UTF_8));
		}

		public Page answers(int status, String... headers) {
			this.status = status;
			this.headers = List.of(headers);
			return this;
		}

		public Page sends(Flux<String> parts) {
			this.body = (call, response) -> response.writeWith(parts.map(Page::buffer));
			return this;
		}

		/** Flushes each part. */
		public Page streams(Flux<String> parts) {
			this.body = (call, response) -> response.writeAndFlushWith(parts.map((part) -> Mono.just(buffer(part))));
			return this;
		}

		public Page sends(String whole) {
			this.body = (call, response) -> response.writeWith(Mono.fromSupplier(() -> buffer(whole)));
			return this;
		}

		public Page sends(Path file) {
			long length = file.toFile().length();
			this.body = (call, response) -> ((ZeroCopyHttpOutputMessage) response).writeWith(file, 0, length);
			this.file = Map.entry(file, this.body);
			return this;
		}

		/** Holds the next call up until the sink is completed. */
		public Sinks.Empty<Void> holdNext() {
			Sinks.Empty<Void> gate = Sinks.empty();
			// A servlet's writes block, and must not hold up the test that opens the gate
			this.gate.set(WebStack.current().isServlet() ? gate.asMono().publishOn(Schedulers.boundedElastic())
					: gate.asMono());
			return gate;
		}

		public Reply get(String... headers) {
			return this.server.get(this.path, headers);
		}

		public Reply start(String... headers) {
			return this.server.call("GET", this.path, headers).start();
		}

		public Reply call(String method, String... headers) {
			return this.server.call(method, this.path, headers).send();
		}

		public String status(String... headers) {
			return Origin.status(get(headers));
		}

		public void awaitCalls(int count) {
			Eventually.holds(() -> assertThat(this.calls).hasValue(count));
		}

		private Mono<Void> answer(ServerWebExchange exchange) {
			ServerHttpResponse response = exchange.getResponse();
			this.method = exchange.getRequest().getMethod();
			return answer(exchange.getRequest().getHeaders(), response::setRawStatusCode, response::getHeaders,
					(call) -> (this.status == 304 || this.status == 204) ? response.setComplete()
							: this.body.apply(call, response));
		}

		private Mono<Void> answerWithFile(Request request) {
			return answer(request.headersIn(), request::status, request::headersOut, (call) -> {
				Path path = this.file.getKey();
				return (this.status != 200) ? Mono.empty()
						: request.output().pass(Brigade.of(Bucket.file(path, 0, path.toFile().length()), Bucket.eos()));
			});
		}

		private Mono<Void> answer(HttpHeaders asked, IntConsumer status, Supplier<HttpHeaders> sent,
				IntFunction<Mono<Void>> body) {
			this.asked = HttpHeaders.copyOf(asked);
			Mono<Void> gate = this.gate.getAndSet(Mono.empty());
			int call = this.calls.incrementAndGet();
			return gate.then(Mono.defer(() -> {
				status.accept(this.status);
				this.headers.forEach((line) -> sent.get().add(line.split(":", 2)[0], line.split(":", 2)[1].trim()));
				return body.apply(call);
			}));
		}

	}

}
