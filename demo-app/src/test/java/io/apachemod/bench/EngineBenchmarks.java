package io.apachemod.bench;

import java.net.URI;
import java.util.concurrent.TimeUnit;

import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;
import org.openjdk.jmh.annotations.Warmup;
import reactor.core.publisher.Mono;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.WebApplicationType;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.webflux.autoconfigure.WebHttpHandlerBuilderCustomizer;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.http.HttpMethod;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.HttpHandlerDecoratorFactory;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.mock.http.server.reactive.MockServerHttpRequest;
import org.springframework.mock.http.server.reactive.MockServerHttpResponse;
import org.springframework.web.server.adapter.WebHttpHandlerBuilder;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;

/** The cost of the engine's parts, with no network. */
@State(Scope.Thread)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.NANOSECONDS)
@Fork(1)
@Warmup(iterations = 14, time = 1)
@Measurement(iterations = 5, time = 1)
public class EngineBenchmarks {

	private final byte[] body = new byte[16 * 1024];

	private final URI passing = URI.create("http://localhost/passing");

	private final URI cached = URI.create("http://localhost/cached");

	private ConfigurableApplicationContext context;

	private HttpHandler engine;

	private HttpHandler bare;

	@Setup
	public void start() {
		this.context = new SpringApplicationBuilder(Empty.class).web(WebApplicationType.REACTIVE)
			.run("--server.address=127.0.0.1", "--server.port=0", "--apachemod.cache.enable=mem /cached",
					"--logging.level.root=warn");
		this.engine = this.context.getBean(HttpHandler.class);
		this.bare = WebHttpHandlerBuilder.webHandler((exchange) -> Empty.answer(exchange.getResponse())).build();
	}

	@TearDown
	public void stop() {
		this.context.close();
	}

	/** Makes a brigade, cuts it into 16 and puts it together again. */
	@Benchmark
	public long brigadeSplitAndSplice() {
		Brigade whole = Brigade.of(Bucket.of(this.body), Bucket.eos());
		Brigade joined = Brigade.of();
		while (!whole.isEmpty()) {
			joined.concat(whole.take(1024));
		}
		return joined.length();
	}

	/**
	 * What the two below cost with no engine: the mock exchange, and WebFlux's adapter.
	 */
	@Benchmark
	public Object requestWithNoEngine() {
		return serve(this.bare, this.passing);
	}

	@Benchmark
	public Object requestThroughAllPhases() {
		return serve(this.engine, this.passing);
	}

	@Benchmark
	public Object requestThatHitsTheCache() {
		return serve(this.engine, this.cached);
	}

	private static Object serve(HttpHandler handler, URI uri) {
		MockServerHttpResponse response = new MockServerHttpResponse();
		handler.handle(MockServerHttpRequest.method(HttpMethod.GET, uri).build(), response).block();
		return response;
	}

	@EnableAutoConfiguration
	static class Empty {

		static Mono<Void> answer(ServerHttpResponse response) {
			response.getHeaders().setCacheControl("max-age=3600");
			return response.writeWith(Mono.just(response.bufferFactory().wrap(new byte[13])));
		}

		/** In place of the dispatcher, so that no controller is measured. */
		@Bean
		HttpHandler httpHandler(ObjectProvider<WebHttpHandlerBuilderCustomizer> customizers,
				HttpHandlerDecoratorFactory outerStage) {
			WebHttpHandlerBuilder builder = WebHttpHandlerBuilder
				.webHandler((exchange) -> answer(exchange.getResponse()))
				.httpHandlerDecorator(outerStage);
			customizers.forEach((customizer) -> customizer.customize(builder));
			return builder.build();
		}

	}

}
