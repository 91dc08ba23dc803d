package io.apachemod.testing;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.Socket;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import io.netty.channel.ChannelOption;
import reactor.netty.resources.LoopResources;

import org.springframework.boot.Banner;
import org.springframework.boot.autoconfigure.EnableAutoConfiguration;
import org.springframework.boot.builder.SpringApplicationBuilder;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.reactor.netty.NettyServerCustomizer;
import org.springframework.boot.web.server.context.WebServerApplicationContext;
import org.springframework.context.ApplicationContext;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.context.annotation.Bean;
import org.springframework.core.annotation.Order;
import org.springframework.core.env.MapPropertySource;
import org.springframework.core.env.PropertySource;
import org.springframework.core.io.ByteArrayResource;
import org.springframework.http.client.ReactorResourceFactory;

import io.apachemod.hook.HookOrder;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;

/**
 * A real application on a free loopback port. Spring Security is off unless the YAML sets
 * {@code spring.autoconfigure.exclude} itself, and Redis and R2DBC unless it names them,
 * as in {@code test.with: Redis}.
 */
public final class TestServer implements AutoCloseable {

	private static final String SECURITY = Stream
		.of("ReactiveUserDetailsServiceAutoConfiguration", "web.reactive.ReactiveWebSecurityAutoConfiguration",
				"actuate.web.reactive.ReactiveManagementWebSecurityAutoConfiguration",
				"UserDetailsServiceAutoConfiguration", "web.servlet.ServletWebSecurityAutoConfiguration",
				"web.servlet.SecurityFilterAutoConfiguration",
				"actuate.web.servlet.ManagementWebSecurityAutoConfiguration")
		.map((name) -> "org.springframework.boot.security.autoconfigure." + name)
		.collect(Collectors.joining(","));

	private static final LoopResources LOOPS = LoopResources.create("test-server", 2, true);

	private final ConfigurableApplicationContext context;

	private final Wire wire;

	private TestServer(ConfigurableApplicationContext context, Wire wire) {
		this.context = context;
		this.wire = wire;
	}

	/** What the test class path would switch on in every application. */
	private static final Map<String, String> OPTIONAL = Map.of("Redis",
			"org.springframework.boot.data.redis.autoconfigure.DataRedisAutoConfiguration", "R2DBC",
			"org.springframework.boot.r2dbc.autoconfigure.R2dbcAutoConfiguration");

	public static TestServer start(String yaml, Class<?>... sources) {
		return start(Wire.HTTP_1_1, yaml, sources);
	}

	public static TestServer start(Wire wire, String yaml, Class<?>... sources) {
		return start(WebStack.current(), wire, yaml, sources);
	}

	/** Starts on this stack, whichever the run is for. */
	public static TestServer start(WebStack stack, String yaml, Class<?>... sources) {
		return start(stack, Wire.HTTP_1_1, yaml, sources);
	}

	public static TestServer start(WebStack stack, Wire wire, String yaml, Class<?>... sources) {
		SpringApplicationBuilder application = new SpringApplicationBuilder(sources).sources(Base.class)
			.web(stack.applicationType())
			.bannerMode(Banner.Mode.OFF)
			.logStartupInfo(false)
			.registerShutdownHook(false)
			.properties("server.shutdown=immediate", "spring.reactor.netty.shutdown-quiet-period=0",
					"spring.data.redis.repositories.enabled=false", "spring.autoconfigure.exclude=" + excluded(yaml))
			.initializers((context) -> context.getEnvironment().getPropertySources().addFirst(yaml(yaml)));
		if (wire == Wire.HTTP_2_TLS) {
			application.properties("server.http2.enabled=true", "server.ssl.key-store=" + TestCertificate.STORE.toUri(),
					"server.ssl.key-store-password=" + TestCertificate.PASSWORD);
		}
		String[] arguments = Stream
			.concat(Stream.of("--server.address=127.0.0.1", "--server.port=0"), stack.arguments().stream())
			.toArray(String[]::new);
		return new TestServer(application.run(arguments), wire);
	}

	static String excluded(String yaml) {
		return SECURITY + OPTIONAL.entrySet()
			.stream()
			.filter((optional) -> !yaml.matches("(?s).*test\\.with: [\\w, ]*" + optional.getKey() + ".*"))
			.map((optional) -> "," + optional.getValue())
			.collect(Collectors.joining());
	}

	public static PropertySource<?> yaml(String yaml) {
		try {
			List<PropertySource<?>> documents = new YamlPropertySourceLoader().load("test.yml",
					new ByteArrayResource(yaml.getBytes(StandardCharsets.UTF_8), "test.yml"));
			return documents.isEmpty() ? new MapPropertySource("test.yml", Map.of()) : documents.get(0);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	public int port() {
		return ((WebServerApplicationContext) this.context).getWebServer().getPort();
	}

	public String url(String target) {
		return ((this.wire == Wire.HTTP_2_TLS) ? "https" : "http") + "://127.0.0.1:" + port() + target;
	}

	public ApplicationContext context() {
		return this.context;
	}

	public <T> T bean(Class<T> type) {
		return this.context.getBean(type);
	}

	/** Sends a GET. Each header is one line, such as {@code "Accept: text/html"}. */
	public Reply get(String target, String... headers) {
		return call("GET", target, headers).send();
	}

	public Call call(String method, String target, String... headers) {
		return new Call(this.wire, url(target), method, headers);
	}

	/**
	 * Sends text as it is over a plain socket, and returns all that comes back until the
	 * server closes.
	 */
	public String raw(String request) throws IOException {
		return raw(port(), request);
	}

	public static String raw(int port, String request) throws IOException {
		try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), port)) {
			socket.setSoTimeout(20_000);
			socket.getOutputStream().write(request.getBytes(StandardCharsets.ISO_8859_1));
			return new String(socket.getInputStream().readAllBytes(), StandardCharsets.ISO_8859_1);
		}
	}

	@Override
	public void close() {
		this.context.close();
	}

	@EnableAutoConfiguration
	static class Base {

		/** Closing one application would otherwise end the event loops of all. */
		@Bean
		ReactorResourceFactory sharedEventLoops() {
			ReactorResourceFactory resources = new ReactorResourceFactory();
			resources.setUseGlobalResources(false);
			resources.setLoopResources(LOOPS);
			return resources;
		}

		@Bean
		NettyServerCustomizer trackBuffers() {
			return (server) -> server.childOption(ChannelOption.ALLOCATOR, TrackingAllocator.INSTANCE);
		}

		/** Named as a built-in hook, so that an application can still have no rules. */
		@Bean
		@Order(HookOrder.REALLY_FIRST)
		PostReadRequestHook apachemodTrackPools() {
			return (request) -> {
				Safeguards.watch(request.pool());
				return Outcome.DECLINED;
			};
		}

	}

}
