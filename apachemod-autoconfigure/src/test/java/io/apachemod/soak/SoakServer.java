package io.apachemod.soak;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.cert.CertificateEncodingException;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.awaitility.core.ConditionTimeoutException;

import io.apachemod.testing.ChildServer;
import io.apachemod.testing.Daemon;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.TestCertificate;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

/**
 * {@link SoakApp} in little memory, with each filter and store under a prefix of its own.
 */
final class SoakServer implements AutoCloseable {

	static final List<String> CODINGS = List.of("identity", "gzip", "br", "zstd");

	static final List<String> ROUTES = List.of("plain", "substitute", "include", "external", "blocking", "proxy",
			"inflate", "mem", "disk", "redis", "fd", "file");

	/** The ways in which an application of this stack writes a long body. */
	static final List<String> STREAMS = WebStack.current().isServlet()
			? List.of("written", "streaming", "printed", "stream") : List.of("stream");

	/** The ways in which it reads one. */
	static final List<String> READERS = WebStack.current().isServlet() ? List.of("/drain", "/verify", "/read")
			: List.of("/drain", "/verify");

	static final int MEMORY_STORE = 16 * Soak.MB;

	private static final List<Content> FILES = IntStream.range(0, 12)
		.mapToObj((id) -> new Content(id, 1000 << id))
		.toList();

	private static final String SETTINGS = """
			test.with: Redis
			spring.data.redis: { host: 127.0.0.1, port: %2$d, repositories.enabled: false }
			server.shutdown: immediate
			spring.mvc.async.request-timeout: -1
			spring.task.execution.pool.core-size: 32
			apachemod:
			  document-root: '%1$s/site'
			  limit-request-body: 0
			  ext-filter.define: [cat cmd=cat, feed cmd=cat mode=input]
			  proxy.pass:
			    - /proxy %4$s://127.0.0.1:${server.port}/plain
			    - /inflate %4$s://127.0.0.1:${server.port}/plain
			    - /brief %4$s://127.0.0.1:${server.port}/plain timeout=5
			    - /hasty %4$s://127.0.0.1:${server.port}/plain timeout=1
			  cache:
			    enable: [mem /mem, disk /disk, redis /redis, fd /fd, mem /hasty]
			    root: '%1$s/cache'
			    size: 200MB
			    max-file-size: 16MB
			    mem: { size: 16MB, max-object-size: 6MB, removal-algorithm: %3$s }
			    redis: { timeout: 5s, max-object-size: 1MB }
			  locations:
			    - { path: /plain, filters.input: [DEFLATE] }
			    - { path: /quick, filters.input: [DEFLATE], deflate.compression-level: 1, brotli.compression-quality: 2 }
			    - { path: /substitute, filters.output: [SUBSTITUTE], substitute.rule: ['s/(bucket)/$1/'] }
			    - { path: /include, filters.output: [INCLUDES], options: +Includes }
			    - { path: /external, filters: { output: [cat], input: [feed, DEFLATE] } }
			    - { path: /blocking, filters: { output: [COPY], input: [COPY, DEFLATE] } }
			    - { path: /events, compression.event-streams: true }
			    - { path: /inflate, filters.output: [INFLATE] }
			    - { path: /mem/silent-handler, cache.force-completion: 60 }
			    - { path: /fd, expires.default: A3600 }
			""";

	private final Transport transport;

	private final Daemon redis;

	private final ChildServer child;

	private final Census atRest;

	SoakServer(Path directory, String removalAlgorithm) throws IOException {
		this(directory, removalAlgorithm, Transport.PLAIN);
	}

	SoakServer(Path directory, String removalAlgorithm, Transport transport, String... options) throws IOException {
		this.transport = transport;
		for (String route : List.of("fd", "file")) {
			for (Content file : FILES) {
				Files.write(Files.createDirectories(directory.resolve("site/" + route)).resolve(file.id() + ".txt"),
						file.bytes());
			}
		}
		this.redis = Daemon
			.start((port) -> List.of("redis-server", "--bind", "127.0.0.1", "--port", "" + port, "--save", "", "--dir",
					directory.toString(), "--maxmemory", "100mb", "--maxmemory-policy", "allkeys-lru"));
		// With the heap resident from the start, any growth is native
		this.child = ChildServer.start(SoakApp.class,
				SETTINGS.formatted(directory, this.redis.port(), removalAlgorithm, transport.isTls() ? "https" : "http")
						+ (transport.isTls() ? tls(directory) : ""),
				Stream
					.concat(Stream.of("-Dserver.http2.enabled=" + transport.isHttp2(),
							"-Dreactor.netty.native=" + !transport.isNio(), "-Dio.netty.leakDetection.level=paranoid",
							"-Dio.netty.leakDetection.targetRecords=0", "-Xms96m", "-XX:+AlwaysPreTouch",
							"-XX:TieredStopAtLevel=1"), Stream.of(options))
					.toArray(String[]::new));
		// Start-up goes on for a moment after the port has opened
		AtomicReference<Map<String, Long>> last = new AtomicReference<>();
		this.atRest = await().pollInSameThread()
			.atMost(Duration.ofSeconds(20))
			.until(this::census,
					(census) -> census.held().equals(last.getAndSet(census.held())) && census.working() == 0);
	}

	/** The proxy's upstream is this server, so it speaks TLS too. */
	private static String tls(Path directory) throws IOException {
		try {
			Path authority = Files.writeString(directory.resolve("authority.pem"),
					"-----BEGIN CERTIFICATE-----\n"
							+ Base64.getMimeEncoder().encodeToString(TestCertificate.certificate().getEncoded())
							+ "\n-----END CERTIFICATE-----\n");
			return """
					apachemod.proxy.ca-certificate-file: '%s'
					server.ssl: { key-store: '%s', key-store-password: %s }
					""".formatted(authority, TestCertificate.STORE.toUri(), TestCertificate.PASSWORD);
		}
		catch (CertificateEncodingException ex) {
			throw new IllegalStateException(ex);
		}
	}

	/**
	 * Chooses what to ask of a route. There are few enough bodies for stores to have
	 * hits.
	 */
	static Page page(String route, Random random) {
		if (route.equals("fd") || route.equals("file")) {
			Content file = Soak.pick(random, FILES);
			return new Page("/" + route + "/" + file.id() + ".txt?" + random.nextInt(200), file);
		}
		int id = random.nextInt(200);
		Content content = new Content(id, (1000 << (id % 11)) + id);
		return random.nextBoolean() ? stream(route, content) : page(route, "whole", content);
	}

	/** The body's number decides how it is written. */
	static Page stream(String route, Content content) {
		return page(route, STREAMS.get((int) (content.id() % STREAMS.size())), content);
	}

	static Page page(String route, String kind, Content content) {
		return new Page("/" + route + "/" + kind + (route.equals("include") ? "-page" : "") + content.query(), content);
	}

	Daemon daemon() {
		return this.child.daemon();
	}

	Client connect() throws IOException {
		return connect(Http2Client.SMALL_WINDOW);
	}

	/** The window counts only in HTTP/2. */
	Client connect(int window) throws IOException {
		return this.transport.isHttp2() ? new Http2Client(daemon().port(), this.transport, window)
				: new Client(daemon().port(), this.transport);
	}

	/** Fetches a page, which must be whole, and tells whether it was a hit. */
	boolean fetch(Page page, String coding) throws IOException {
		try (Client client = connect()) {
			client.get(page.target(), coding).expect(page.content());
			return client.wasHit();
		}
	}

	String control(String name) throws IOException {
		try (Client client = connect()) {
			return client.send("GET", "/control/" + name).text();
		}
	}

	Census census() throws IOException {
		return Census.parse(control("census"));
	}

	/** Checks that nothing is left. A reload first makes the fd store close its files. */
	Census assertAtRest() throws IOException {
		control("reload");
		awaitCensus((census) -> assertThat(census.held()).isEqualTo(this.atRest.held()));
		Census census = census();
		assertThat(daemon().output()
			.lines()
			.filter((line) -> line.matches(".*(LEAK:|OutOf\\w*MemoryError|invalid requestState).*"))
			.limit(3)).isEmpty();
		return census;
	}

	/** Checks that no request is left, whatever connections are. */
	void assertIdle() throws IOException {
		awaitCensus((census) -> assertThat(List.of(census.pools(), census.working()))
			.isEqualTo(List.of(this.atRest.pools(), this.atRest.working())));
	}

	private void awaitCensus(Consumer<Census> assertion) throws IOException {
		try {
			await().pollInSameThread().atMost(Duration.ofSeconds(20)).untilAsserted(() -> assertion.accept(census()));
		}
		catch (ConditionTimeoutException ex) {
			Soak.report("still held", control("held"));
			throw ex;
		}
	}

	/** Checks that nothing is left, and then that a leak would have been seen. */
	Census assertAtRestAndWatched() throws IOException {
		Census census = assertAtRest();
		control("leak");
		Eventually.holds(() -> {
			census();
			assertThat(daemon().output()).contains("LEAK:");
		});
		return census;
	}

	@Override
	public void close() {
		this.child.close();
		this.redis.close();
	}

	record Page(String target, Content content) {
	}

}
