package io.apachemod.engine;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOutboundHandlerAdapter;
import io.netty.channel.ChannelPromise;
import io.netty.channel.FileRegion;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.config.SingletonBeanRegistry;
import org.springframework.beans.factory.support.BeanDefinitionRegistryPostProcessor;
import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.context.annotation.Bean;
import org.springframework.core.io.FileSystemResource;
import org.springframework.core.io.Resource;
import org.springframework.http.MediaType;
import org.springframework.http.ResponseEntity;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import org.springframework.web.server.WebFilter;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.RawClient;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.awaitility.Awaitility.await;

/**
 * The filters of a request are those in its {@code X-Output} and {@code X-Input} headers.
 */
class FilterChainTests {

	private static final byte[] CONTENT = Bodies.bytes(300_000);

	private static final Path FILE = Bodies.file(".txt", CONTENT);

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod.locations:
			  - { path: /by-type, filters.by-type: ["SHOUT text/plain", "SHOUT text/*"] }
			""", App.class);

	private final TestServer server = servers.plain();

	private Reply get(String target, String filters, String... headers) {
		return this.server.get(target,
				Stream.concat(Stream.of("X-Output: " + filters), Stream.of(headers)).toArray(String[]::new));
	}

	@Test
	void filtersRunByTypeAndThenByInsertion() {
		Reply reply = get("/text", "LATE, b, A, b");
		assertThat(reply.text()).isEqualTo("text b a b late");
		assertThat(reply.header("Content-Length")).isEqualTo("15");
	}

	@Test
	void byTypeIsJudgedOnTheResponseAndRunsOnce() {
		assertThat(get("/by-type?type=text/plain", "").text()).isEqualTo("TEXT");
		assertThat(get("/by-type?type=image/png", "").text()).isEqualTo("text");
	}

	@Test
	void fileIsMappedAsItIsReadAndServesNoRanges() {
		Reply reply = get("/file", "SHOUT", "Range: bytes=0-9");
		assertThat(reply.status()).isEqualTo(200);
		assertThat(reply.text()).isEqualTo(Bodies.text(300_000).toUpperCase(Locale.ROOT));
		assertThat(reply.header("Accept-Ranges")).isNull();
	}

	@ParameterizedTest
	@ValueSource(strings = { "/file", "/brigade-file" })
	void fileThatNoFilterReadsIsSentAsAFile(String path) {
		App app = this.server.bean(App.class);
		app.regions.set(0);
		assertThat(get(path, "").bytes()).isEqualTo(CONTENT);
		assertThat(get(path, "", "Accept-Encoding: gzip").decoded()).isEqualTo(CONTENT);
		WebStack.assume("Only Netty's regions can be counted", WebStack.NETTY);
		assertThat(app.regions).hasValue(1);
	}

	@Test
	void protocolFlagsDoTheBookkeeping() {
		Reply changed = get("/text", "CHANGE");
		assertThat(List.of("ETag", "Content-MD5")).noneMatch(changed.headers()::containsHeader);
		Reply uncached = get("/text", "NO_CACHE");
		assertThat(uncached.header("Cache-Control")).isEqualTo("no-cache");
		assertThat(uncached.header("ETag")).isNull();
		assertThat(get("/text", "TRANSFORM").header("X-Ran")).isEqualTo("TRANSFORM");
		assertThat(get("/text", "TRANSFORM", "Cache-Control: no-transform").header("X-Ran")).isNull();
		assertThat(get("/text", "NO_PROXY").header("X-Ran")).isEqualTo("NO_PROXY");
		assertThat(get("/text", "NO_PROXY", "X-Handler: proxy-server").header("X-Ran")).isNull();
		assertThat(get("/file", "NO_BYTERANGE", "Range: bytes=0-9").status()).isEqualTo(200);
		assertThat(get("/file", "CHANGE", "Range: bytes=0-9").status()).isEqualTo(206);
	}

	@Test
	void bodyThatIsLeftOutIsNoEmptyDocument() {
		Reply head = this.server.call("HEAD", "/left-out?status=200", "X-Output: THROW, CHANGE").send();
		assertThat(head.status()).isEqualTo(200);
		assertThat(head.header("X-Ran")).isEqualTo("CHANGE");
		assertThat(head.header("Content-Length")).isNull();
		assertThat(get("/left-out?status=204", "THROW").status()).isEqualTo(204);
		assertThat(get("/left-out?status=304", "THROW").status()).isEqualTo(304);
		assertThat(get("/left-out?status=200", "THROW").status()).isEqualTo(500);
	}

	@Test
	void filtersComeAndGoWhileDataFlows() {
		assertThat(get("/changing", "").text()).isEqualTo("one TWO three");
		// What HOLD gives up when it is removed reaches the filter that was added after
		// it
		assertThat(get("/changing", "HOLD").text()).isEqualTo("ONE TWO three");
		assertThat(get("/words", "FIRST_ONLY").text()).isEqualTo("ONE two three");
	}

	@Test
	void whatAFilterKeepsOrDropsNeedsNoRelease() {
		assertThat(get("/words", "HOLD").text()).isEqualTo("one two three");
		assertThat(get("/words", "DROP").text()).isEmpty();
	}

	@ParameterizedTest
	@CsvSource({ "THROW,500", "SWALLOW_EOS,500", "ERROR_BUCKET,502", "'THROW,THROW',500" })
	void filterThatFailsGivesAPage(String filter, int status) {
		for (String path : List.of("/text", "/hook")) {
			Reply reply = get(path, filter + ", HOLD");
			assertThat(reply.status()).as(path).isEqualTo(status);
			assertThat(reply.text()).as(() -> path + " " + reply.headers()).contains(String.valueOf(status));
		}
	}

	@Test
	void failureAfterTheFirstByteResetsAConnectionThatHasNoFraming() {
		assertThatExceptionOfType(SocketException.class)
			.isThrownBy(() -> this.server.raw("GET /breaks HTTP/1.0\r\n\r\n"));
		assertThat(catchThrowable(
				() -> assertThat(this.server.raw(RawClient.request("/breaks", "Connection: close"))).contains("chunked")
					.doesNotEndWith("0\r\n\r\n")))
			.satisfiesAnyOf((ex) -> assertThat(ex).isNull(),
					(ex) -> assertThat(ex).isInstanceOf(SocketException.class));
		assertThat(this.server.call("GET", "/breaks").start().isBrokenOff()).isTrue();
	}

	@Test
	void streamHasNoChunksForAClientThatKnowsNone() throws IOException {
		assertThat(this.server.raw("GET /parts HTTP/1.0\r\nConnection: keep-alive\r\n\r\n"))
			.doesNotContainIgnoringCase("chunked")
			.endsWith("\r\n\r\nonetwo");
	}

	@Test
	void clientThatDoesNotReadStopsTheProducer() throws IOException {
		App app = this.server.bean(App.class);
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), this.server.port())) {
			socket.getOutputStream()
				.write("GET /endless HTTP/1.1\r\nHost: x\r\nX-Output: SHOUT\r\n\r\n"
					.getBytes(StandardCharsets.US_ASCII));
			AtomicLong before = new AtomicLong();
			await().until(() -> app.produced.get() > 0 && before.getAndSet(app.produced.get()) == app.produced.get());
			assertThat(app.produced.get()).isLessThan(32 * 1024 * 1024);
		}
	}

	@Test
	void inputFiltersPullInOrderAndAPeekLosesNothing() {
		byte[] body = "\r\n\nfirst\nsecond\n".getBytes(StandardCharsets.UTF_8);
		assertThat(this.server.call("POST", "/echo", "X-Input: NUMBER, TRIM").body(body).send().text())
			.isEqualTo("1 first\n2 second\n");
		Reply peeked = this.server.call("POST", "/echo", "X-Peek: 1")
			.body(Flux.fromIterable(Bodies.fragments(CONTENT, 9000, 1)))
			.send();
		assertThat(peeked.header("X-Peeked")).isEqualTo(Bodies.text(300_000).substring(0, 3));
		assertThat(peeked.bytes()).isEqualTo(CONTENT);
	}

	@Test
	void controllerTakesAndReturnsBrigades() {
		assertThat(this.server.call("POST", "/whole", "Content-Type: application/json")
			.body(Bodies.bytes(1000))
			.send()
			.text()).isEqualTo(Bodies.text(1000));
		assertThat(this.server.call("POST", "/whole").body(CONTENT).send().status()).isEqualTo(413);
		assertThat(this.server.call("POST", "/echo?decorated").body(CONTENT).send().bytes()).isEqualTo(CONTENT);
	}

	@RestController
	static class App {

		final AtomicInteger regions = new AtomicInteger();

		final AtomicLong produced = new AtomicLong();

		@GetMapping({ "/text", "/by-type" })
		ResponseEntity<String> text(@RequestParam(defaultValue = "text/plain") MediaType type) {
			return ResponseEntity.ok().contentType(type).eTag("x").header("Content-MD5", "sum").body("text");
		}

		@GetMapping("/left-out")
		ResponseEntity<Void> leftOut(@RequestParam("status") int status) {
			return ResponseEntity.status(status).build();
		}

		@GetMapping("/words")
		Flux<Brigade> wordByWord() {
			return words().map((word) -> Brigade.of(Bucket.of(word)));
		}

		private static Flux<String> words() {
			return Flux.just("one ", "two ", "three");
		}

		@GetMapping("/changing")
		Flux<Brigade> changing(Request request) {
			return words().hide().doOnNext((word) -> {
				if (word.equals("two ")) {
					request.outputFilters().remove("hold");
					request.outputFilters().add("SHOUT");
				}
				if (word.equals("three")) {
					request.outputFilters().remove("SHOUT");
				}
			}).map((word) -> Brigade.of(Bucket.of(word)));
		}

		@GetMapping("/breaks")
		Flux<Brigade> breaks() {
			return Flux.just(Brigade.of(Bucket.of("start"), Bucket.flush()), Brigade.of(Bucket.error(500)));
		}

		@GetMapping("/parts")
		Flux<Brigade> parts() {
			return Flux.just(Brigade.of(Bucket.of("one"), Bucket.flush()), Brigade.of(Bucket.of("two")));
		}

		@GetMapping("/endless")
		Flux<String> endless() {
			return Mono.just("x".repeat(100_000)).repeat().doOnNext((text) -> this.produced.addAndGet(text.length()));
		}

		@GetMapping(path = "/file", produces = "text/plain")
		Resource file() {
			return new FileSystemResource(FILE);
		}

		@GetMapping(path = "/brigade-file", produces = "text/plain")
		Brigade brigadeFile() {
			return Brigade.of(Bucket.file(FILE, 0, CONTENT.length));
		}

		@PostMapping("/echo")
		Flux<Brigade> echo(@RequestBody Flux<Brigade> body) {
			return body;
		}

		@PostMapping("/whole")
		Brigade whole(@RequestBody Brigade body) {
			return body;
		}

		@Bean
		WebFilter decorating() {
			return (exchange, chain) -> chain.filter(exchange.getRequest().getQueryParams().containsKey("decorated")
					? exchange.mutate().response(new ServerHttpResponseDecorator(exchange.getResponse())).build()
					: exchange);
		}

		@Bean
		HandlerHook hook() {
			return (request) -> request.path().equals("/hook") ? Outcome.after(request.output().print("text"))
					: Outcome.DECLINED;
		}

		@Bean
		FixupsHook placeByHeader() {
			return (request) -> {
				request.headersIn().elements("X-Output").forEach(request.outputFilters()::add);
				request.headersIn().elements("X-Input").forEach(request.inputFilters()::add);
				request.handler(request.headersIn().getFirst("X-Handler"));
				return !request.headersIn().containsHeader("X-Peek") ? Outcome.OK
						: Outcome.after(request.input()
							.peek(3)
							.doOnNext((start) -> request.headersOut().set("X-Peeked", start.text())));
			};
		}

		@Bean
		NettyServerCustomizer countRegions() {
			return (server) -> server.doOnChannelInit(
					(observer, channel, address) -> channel.pipeline().addFirst(new ChannelOutboundHandlerAdapter() {
						@Override
						public void write(ChannelHandlerContext context, Object message, ChannelPromise promise)
								throws Exception {
							App.this.regions.addAndGet((message instanceof FileRegion) ? 1 : 0);
							super.write(context, message, promise);
						}
					}));
		}

		@Bean
		static BeanDefinitionRegistryPostProcessor filters() {
			return (registry) -> TestFilters.all()
				.forEach((filter) -> ((SingletonBeanRegistry) registry)
					.registerSingleton("filter" + System.identityHashCode(filter), filter));
		}

	}

}
