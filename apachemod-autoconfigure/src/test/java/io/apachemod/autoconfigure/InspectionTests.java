package io.apachemod.autoconfigure;

import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import com.jayway.jsonpath.DocumentContext;
import com.jayway.jsonpath.JsonPath;
import io.micrometer.core.instrument.MeterRegistry;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.engine.Inspector;
import io.apachemod.request.Request;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

class InspectionTests {

	private static final String EXPOSED = """
			management.endpoints.web.exposure.include: "*"
			management.endpoint.health.show-details: always
			""";

	@RegisterExtension
	static final TestServers servers = new TestServers(
			EXPOSED + """
					apachemod:
					  cache: { enable: [mem /traced], mem.max-object-count: 2 }
					  brotli.compression-quality: 4
					  trace.keep: 3
					  require: [all granted]
					  rewrite.rule: ["^/never /x", "RewriteCond %{HTTP_COOKIE} id=(.*)", "^/traced/old /traced/page?who=%1",
					    "RewriteCond %{QUERY_STRING} token=(.*)", "^/traced/copied /traced/%1 [PT]",
					    "RewriteCond %{HTTP:X-Badge} (.+)", "^/traced/badge /traced/%1 [PT]"]
					  request-header: ["set X-Api-Key hunter2", "set X-Plain shown"]
					  locations:
					    - { path: /traced, trace.enabled: true, cache.credential-headers: [X-Badge], brotli.compression-quality: 7, set-env: ["UPSTREAM http://me:a@hunter2@host/", "DB_PASS hunter2"] }
					    - { path: /status, set-handler: server-status }
					    - { path: /info, set-handler: server-info }
					    - { path: /refused, require: [all denied], error-document: [403 /is-traced] }
					    - { path: /status/own, require: [all granted] }
					    - { path: /status/limited, limits: [{ methods: POST, require: [all denied] }] }
					""",
			App.class);

	private final TestServer server = servers.plain();

	private DocumentContext read(String path) {
		Reply reply = this.server.get("/actuator/" + path);
		assertThat(reply.status()).isEqualTo(200);
		return JsonPath.parse(reply.text());
	}

	private int write(String operation, String json) {
		return this.server.call("POST", "/actuator/apachemod/" + operation, "Content-Type: application/json")
			.body(json.getBytes(StandardCharsets.UTF_8))
			.send()
			.status();
	}

	private double meter(String name, String... tags) {
		return this.server.bean(MeterRegistry.class)
			.get(name)
			.tags(tags)
			.meter()
			.measure()
			.iterator()
			.next()
			.getValue();
	}

	private Inspector.Trace traceOf(String target, String... headers) {
		Inspector inspector = this.server.bean(Inspector.class);
		List<Inspector.Trace> before = inspector.traces();
		this.server.get(target, headers);
		if (target.startsWith("/traced")) {
			// A trace is kept as its pool ends, which may be after the client has its
			// answer
			Eventually.holds(() -> assertThat(inspector.traces()).isNotEqualTo(before));
		}
		return inspector.traces().get(0);
	}

	private static List<String> steps(Inspector.Trace trace) {
		return trace.steps().stream().map((step) -> step.topic() + " " + step.text()).toList();
	}

	@Test
	void endpointShowsModulesHooksAndFilters() {
		DocumentContext overview = read("apachemod");
		assertThat(overview.<List<String>>read("modules")).contains("rewrite", "cache");
		assertThat(overview.<List<String>>read("hooks.handler")).containsSubsequence("apachemodCacheHook",
				"defaultHandlerHook");
		assertThat(overview.<String>read("filters.output.DEFLATE")).isEqualTo("CONTENT_SET");
		assertThat(overview.<String>read("figures.['cache mem'].state")).isEqualTo("in use");
	}

	@Test
	void endpointShowsAUrlsSettingsWithOriginsAndNoSecrets() {
		DocumentContext settings = read("apachemod/config?url=/traced/x");
		assertThat(settings.<List<String>>read("values.['brotli.compression-quality'][*].text")).containsExactly("4",
				"7");
		assertThat(settings.<String>read("values.['brotli.compression-quality'][1].origin")).contains("locations[0]",
				"test.yml");
		assertThat(settings.jsonString()).contains("X-Plain shown", "X-Api-Key ******", "location /traced")
			.doesNotContain("hunter2");
		assertThat(Stream.of("nonsense", "/../..")
			.map((url) -> this.server.get("/actuator/apachemod/config?url=" + url).status())).containsOnly(400);
	}

	@Test
	void endpointPurgesAndReloads() {
		for (String operation : List.of("purge", "reload")) {
			this.server.get("/traced/purged");
			assertThat(write(operation, "{\"prefix\":\"/traced/p\"}")).isEqualTo(204);
			assertThat(this.server.get("/traced/purged").header("Cache-Status")).contains("uri-miss");
		}
		assertThat(write("purge", "{\"prefix\":\"/traced/p\",\"soft\":true}")).isEqualTo(204);
		assertThat(this.server.get("/traced/purged").header("Cache-Status")).contains("fwd=stale");
		assertThat(List.of(write("purge", "{\"tag\":\"a\",\"soft\":\"maybe\"}"), write("purge", "{}"),
				write("purge", "{\"url\":\"x\"}"), write("explode", "{}")))
			.containsOnly(400);
	}

	@Test
	void metricsCountCodingsLookupsAndPools() {
		Supplier<List<Double>> figures = () -> List.of(meter("apachemod.compression.in", "coding", "zstd"),
				meter("apachemod.compression.time", "coding", "zstd"),
				meter("apachemod.cache.lookups", "store", "mem", "result", "hit"),
				meter("apachemod.cache.lookups", "store", "mem", "result", "miss"));
		write("reload", "{}");
		List<Double> before = figures.get();
		IntStream.range(0, 3).forEach((i) -> this.server.get("/traced/counted", "Accept-Encoding: zstd"));
		assertThat(IntStream.range(0, 4).mapToObj((i) -> figures.get().get(i) - before.get(i))).containsExactly(3000.0,
				1.0, 2.0, 1.0);
		IntStream.range(0, 5).forEach((i) -> this.server.get("/traced/evicted" + i));
		assertThat(List.of(meter("apachemod.cache.evictions"), meter("apachemod.cache.size"),
				meter("apachemod.pools.alive")))
			.allMatch((value) -> value > 0);
	}

	@Test
	void traceTellsEachStepAndNoCredential() {
		write("reload", "{}");
		String[] headers = { "Cookie: id=c00kie", "Accept-Encoding: br" };
		Inspector.Trace miss = traceOf("/traced/old;jsessionid=s3ssion?token=t0ken", headers);
		assertThat(String.join("\n", steps(miss))).containsSubsequence("sections server; location /traced",
				"rewrite ^/never does not match", "gives /traced/page?who=******",
				"access_checker apachemodAccessHook: DECLINED", "cache cache miss: storing", "coding br is the best",
				"filter CACHE: 3000 bytes in, 3000 out", "filter COMPRESS: 3000 bytes in");
		assertThat(miss.toString()).doesNotContain("c00kie", "s3ssion", "t0ken");
		assertThat(steps(traceOf("/traced/old;jsessionid=s3ssion?token=t0ken", headers)))
			.anyMatch((step) -> step.startsWith("cache cache hit"))
			.anyMatch((step) -> step.contains("nothing is encoded"));
	}

	@Test
	void secretParameterIsMaskedWhereARuleCopiesIt() {
		assertThat(traceOf("/traced/copied?access_token=t0%2Bken").toString()).contains("gives /traced/******")
			.doesNotContain("t0");
	}

	@Test
	void credentialHeaderIsMaskedWhateverItsName() {
		assertThat(traceOf("/traced/badge", "X-Badge: b4dge").toString()).contains("gives /traced/******")
			.doesNotContain("b4dge");
	}

	@Test
	void onlyTheLastFewOfTheScopeAreKept() {
		Stream.of("/traced/1", "/traced/2", "/other", "/traced/3", "/traced/4").forEach(this::traceOf);
		assertThat(read("apachemod/traces").<List<String>>read("traces[*].path")).containsExactly("/traced/4",
				"/traced/3", "/traced/2");
	}

	@Test
	void statusPagesShowTextAsText() {
		traceOf("/traced/%3Cscript%3E");
		assertThat(this.server.get("/status").text()).contains("/traced/&lt;script&gt;", "cache mem")
			.doesNotContain("<script");
		assertThat(this.server.get("/info?url=/traced/%22%3E%3Cscript%3E").text())
			.contains("brotli.compression-quality", "translate_name")
			.doesNotContain("<script", "hunter2");
		// The request before may end after its client has the answer
		Eventually
			.holds(() -> assertThat(this.server.get("/status?auto").text()).containsPattern("Total Accesses: [1-9]")
				.contains("\nBusyWorkers: 1\n", "\nReqPerSec: "));
	}

	@ParameterizedTest
	@CsvSource({ "/status, 403", "/info, 403", "/status/limited, 403", "/status/own, 200" })
	void withNoRuleOfItsOwnAPageRefusesWhatCameThroughAProxy(String path, int status) {
		assertThat(Stream.of("X-Forwarded-For: 127.0.0.1", "Via: 1.1 x", "Forwarded: proto=https")
			.map((header) -> this.server.get(path, header).status())).containsOnly(status);
	}

	@Test
	void neitherALaterRuleForTheSiteNorAnHtaccessFileOpensAPage(@TempDir Path root) throws IOException {
		Files.writeString(Files.createDirectory(root.resolve("user")).resolve(".htaccess"),
				"SetHandler server-info\nRequire all granted");
		Path conf = Files.writeString(root.resolve("httpd.conf"), """
				DocumentRoot "%s"
				<Directory "%<s">
				  AllowOverride All
				</Directory>
				<Location /site/status>
				  SetHandler server-status
				</Location>
				<Location /site>
				  Require all granted
				</Location>
				<Location /status>
				  SetHandler server-status
				</Location>
				<If "%%{QUERY_STRING} == 'any'">
				  Require all granted
				</If>
				<Location /opened>
				  SetHandler server-status
				</Location>
				<Location /opened>
				  Require all granted
				</Location>
				""".formatted(root));
		try (TestServer site = TestServer.start("apachemod.config-file: '" + conf + "'")) {
			List<String> pages = List.of("/site/status", "/status?any", "/user/", "/opened");
			assertThat(pages).map((page) -> site.get(page).status()).containsOnly(200);
			assertThat(pages).map((page) -> site.get(page, "Via: 1.1 x").status()).containsExactly(403, 403, 403, 200);
		}
	}

	@Test
	void statusPageNamesWhatTheClientAskedFor() {
		this.server.call("DELETE", "/refused").send();
		Safeguards.check();
		assertThat(this.server.get("/status").text()).containsPattern("DELETE</td>\\s.*\\s<td>/refused<");
	}

	@Test
	void infoPageAnswersUnderAnyHost() {
		// Tomcat refuses an underscore
		assertThat(Stream.of("[::1]:8080", (WebStack.current() == WebStack.TOMCAT) ? "a-b" : "a_b")
			.map((host) -> this.server.get("/info", "Host: " + host).status())).containsOnly(200);
	}

	@ParameterizedTest
	@ValueSource(strings = { "native", "framework" })
	void trustedProxyIsAProxyToo(String strategy) {
		try (TestServer behind = TestServer
			.start("{ server.forward-headers-strategy: " + strategy + ", apachemod.set-handler: server-status }")) {
			assertThat(Stream.of("X-Other: 1", "X-Forwarded-For: 127.0.0.1", "X-Forwarded-Proto: https")
				.map((header) -> behind.get("/", header).status())).containsExactly(200, 403, 403);
		}
	}

	@Test
	@ExtendWith(OutputCaptureExtension.class)
	void byDefaultNothingIsExposedOrTracedAndStartUpSaysWhatThereIs(CapturedOutput output) {
		try (TestServer plain = TestServer.start("{ logging.level.io.apachemod: info, apachemod.cache.enable: [mem] }",
				App.class)) {
			assertThat(plain.get("/actuator/apachemod").status()).isEqualTo(404);
			assertThat(plain.get("/is-traced").text()).isEqualTo("false");
			assertThat(output).contains("The application's hooks: none", "coding br", "memory for compression",
					"cache mem");
		}
	}

	@Test
	void rulesNeverApplyToAManagementPortAndATroubledStoreLeavesTheApplicationUp(@TempDir Path directory)
			throws IOException {
		Path root = directory.resolve("cache");
		try (TestServer split = TestServer.start(EXPOSED + """
				management.server: { port: 0, address: 127.0.0.1 }
				apachemod:
				  cache: { enable: [disk], root: '%s' }
				  locations: [{ path: /actuator, require: [all denied] }]
				""".formatted(root), App.class)) {
			int port = split.context().getEnvironment().getRequiredProperty("local.management.port", Integer.class);
			Files.delete(root);
			Files.createFile(root);
			split.get("/traced/page");
			Eventually.holds(() -> assertThat(TestServer.raw(port, "GET /actuator/health HTTP/1.0\r\nHost: a\r\n\r\n"))
				.containsPattern("^HTTP/1.[01] 200")
				.contains("\"disk\":\"cannot store\"", "\"status\":\"DEGRADED\"")
				.doesNotContain("Cache-Status"));
			assertThat(split.get("/actuator/health").status()).isEqualTo(403);
		}
	}

	@RestController
	static class App {

		@GetMapping("/traced/{name}")
		ResponseEntity<String> page() {
			return ResponseEntity.ok().header("Cache-Control", "max-age=60").body(Bodies.text(3000));
		}

		@GetMapping("/is-traced")
		String isTraced(Request request) {
			return "" + request.isTraced();
		}

	}

}
