package io.apachemod.mod.cache.internal.key;

import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicInteger;

import com.sun.net.httpserver.HttpServer;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.annotation.Bean;
import org.springframework.util.Assert;

import io.apachemod.engine.Inspector;
import io.apachemod.mod.cache.CacheKeyPart;
import io.apachemod.testing.ConfServer;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.WebStack;
import io.apachemod.testing.Wire;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatException;

/** What counts in a key, and what the handler sees of the rest. */
class ShapedKeyTests {

	private static final String NO_STORE = "X-Cache-Control: no-store";

	private static final AtomicInteger names = new AtomicInteger();

	private static final Queue<String> asked = new ConcurrentLinkedQueue<>();

	private static HttpServer upstream;

	private static ConfServer conf;

	private static TestServer server;

	private static EchoApp app;

	@BeforeAll
	static void start(@TempDir Path root) throws IOException {
		upstream = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
		upstream.createContext("/", (exchange) -> {
			asked.add(exchange.getRequestURI().toString());
			exchange.getResponseHeaders().add("Location", "/next" + exchange.getRequestURI());
			exchange.getResponseHeaders()
				.add("Cache-Control",
						Objects.toString(exchange.getRequestHeaders().getFirst("X-Cache-Control"), "max-age=600"));
			exchange.sendResponseHeaders(301, -1);
			exchange.close();
		});
		upstream.start();
		conf = ConfServer.start(Wire.HTTP_1_1, root, "", EchoApp.class, Tenants.class);
		String lines = """
				CacheEnable mem /~CacheQuickHandler on~CacheKeyIgnoreQuery utm_* gclid~RequestTrace on
				<Location /plain>~CacheKeyIgnoreQuery None~</Location>
				<Location /only>~CacheKeyOnlyQuery page f*~</Location>
				<Location /sort>~CacheKeySortQuery on~</Location>
				<Location /none>~CacheIgnoreQueryString on~</Location>
				<Location /sid>~CacheIgnoreURLSessionIdentifiers sid~</Location>
				<Location /parts>~CacheKeyHeaders X-A X-B X-Api-Key~CacheKeyCookies lang~</Location>
				ProxyPass /up/ UP/up/~ProxyPass /none/up/ UP/up/~ProxyPass /sid/up/ UP/up/
				RewriteEngine on
				RewriteRule ^/drop/(.*) /plain/$1 [QSD,PT]
				RewriteRule ^/replace/(.*) /plain/$1?own=1 [PT]
				RewriteRule ^/pass/(.*) UP/up/$1 [QSD,P]
				RewriteRule ^/add/(.*) UP/up/$1?own=1 [QSA,P]
				RewriteRule ^/item/(.*) /none/$1?id=7 [QSA,PT]
				RewriteCond %{QUERY_STRING} id=(.)~RewriteRule ^/by/(.*) /plain/$1-%1 [QSD,PT]
				""".replace("UP", "http://127.0.0.1:" + upstream.getAddress().getPort());
		server = conf.load(lines);
		app = server.bean(EchoApp.class);
	}

	@AfterAll
	static void stop() {
		conf.close();
		upstream.stop(0);
	}

	private static String path(String place) {
		return "/" + place + "/n" + names.incrementAndGet();
	}

	private static String status(String target, String... headers) {
		return EchoApp.status(server.get(target, headers));
	}

	@ParameterizedTest
	@CsvSource({ "any, ?utm_a=1&b=2&gclid=3, ?b=2&utm_c, true", "any, ?gclid=1, '', true", "any, ?%67clid=1, '', true",
			"any, ?xgclid=1, '', false", "any, ?a=1;gclid=1, ?a=1;gclid=2, false", "any, ?a=1%26gclid=1, ?a=1, false",
			"any, ?a=1&b=2, ?b=2&a=1, false", "plain, ?gclid=1, ?gclid=2, false", "only, ?page=1&x=1, ?y&page=1, true",
			"only, ?foo=1, ?foo=2, false", "only, ?p%61ge=1, '', false", "only, ?page=, '', false",
			"sort, ?b=1&a=2&b=0, ?a=2&b=1&b=0&gclid=1, true", "sort, ?b=1&b=0, ?b=0&b=1, false",
			"sort, ?a+b=1&a%20b=2, ?a%20b=2&a+b=1, false", "drop, ?a=1, ?a=2, true", "drop, ?a=1, '', true",
			"replace, ?own=1, ?a=2, true", "pass, ?a=1, ?a=2, true", "pass, '', ?a=2, true",
			"add, ?gclid=1, ?gclid=2, true", "add, ?a=1, ?a=2, false", "by, ?id=1, ?id=2, false",
			"sid/up, ;sid=1, ;sid=2, true" })
	void urlsShareAnEntryOnlyIfWhatCountsIsTheSame(String place, String first, String second, boolean shared) {
		String path = path(place);
		assertThat(status(path + first)).isEqualTo("fwd=uri-miss; stored");
		assertThat(status(path + second)).isEqualTo(shared ? "hit" : "fwd=uri-miss; stored");
	}

	@ParameterizedTest
	@CsvSource({ "any, ?a=1&gclid=secret, ?a=1", "any, ?gclid=1;a=secret, ''", "only, ?x=secret&page=1, ?page=1",
			"none, ?x=secret, ''", "sid, ;sid=secret?sid=secret, ''", "sort, ?b=1&a=2, ?a=2&b=1",
			"up, ?gclid=secret&a=1, ?a=1", "none/up, ?x=secret, ''", "sid/up, ;sid=secret?sid=secret, ''",
			"add, ?gclid=secret, ?own=1", "drop, ?x=secret, ''" })
	void whatIsIgnoredIsNotInTheStoredResponse(String place, String sent, String seen) {
		String path = path(place);
		server.get(path + sent);
		Reply hit = server.get(path + sent.replace("secret", "other"));
		assertThat(EchoApp.status(hit)).isEqualTo("hit");
		assertThat(hit.header("Location")).endsWith(path.substring(path.lastIndexOf('/')) + seen);
		assertThat(hit.headers() + hit.text()).doesNotContain("secret");
	}

	@Test
	void whatIsIgnoredIsNotInAFillThatOthersJoin() {
		String path = path("any/stream");
		Sinks.Empty<Void> gate = Sinks.empty();
		app.gate.set(gate.asMono().publishOn(Schedulers.boundedElastic()));
		Reply first = server.call("GET", path + "?gclid=secret&a=1").start().awaitHeaders();
		Reply second = server.call("GET", path + "?a=1&gclid=other").start().awaitHeaders();
		gate.tryEmitEmpty();
		assertThat(EchoApp.status(second)).contains("collapsed");
		assertThat(List.of(first.awaitEnd().text(), second.awaitEnd().text())).containsOnly("{a=1} end");
	}

	@Test
	void pathThatIsNotStoredGetsTheWholeUrlUntilItCouldBe() {
		String path = path("any");
		Reply first = server.get(path + "?gclid=1&a=1", NO_STORE, "X-Status: 302");
		assertThat(first.header("Location")).isEqualTo("/next" + path + "?a=1&gclid=1");
		assertThat(app.calls(path)).isOne();
		assertThat(server.get(path + "?gclid=2", NO_STORE).text()).endsWith("{gclid=[2]}");
		assertThat(status(path + "?gclid=3")).isEqualTo("fwd=uri-miss; detail=ignored-parameter");
		assertThat(server.get(path + "?gclid=4").text()).isEqualTo(path + " {}");
		assertThat(status(path + "?gclid=5")).isEqualTo("hit");
	}

	@ParameterizedTest
	@ValueSource(strings = { "only", "none", "none/up" })
	void handlerIsAskedAgainWhereItMayHaveMissedAParameter(String place) {
		String path = path(place);
		asked.clear();
		assertThat(server.get(path + "?q=1", NO_STORE).header("Location")).endsWith("?q=1");
		assertThat(server.get(path + "?q=2", NO_STORE).header("Location")).endsWith("?q=2");
		assertThat(app.calls(path) + asked.size()).isEqualTo(3);
	}

	@Test
	void refusalAndStreamAreAskedForAgainToo() {
		assertThat(server.get(path("none/needs") + "?q=1").text()).isEqualTo("1");
		assertThat(server.get(path("none/needs") + "?x=1").status()).isEqualTo(400);
		Sinks.Empty<Void> gate = Sinks.empty();
		app.gate.set(gate.asMono().publishOn(Schedulers.boundedElastic()));
		String url = path("none/stream") + "?q=1";
		Reply stream = server.call("GET", url, NO_STORE).start().awaitHeaders();
		if (WebStack.current().isServlet()) {
			assertThat(stream.status() + " " + stream.header("Location")).isEqualTo("307 " + url);
			stream = server.call("GET", url, NO_STORE, "Connection: close").start().awaitHeaders();
		}
		gate.tryEmitEmpty();
		assertThat(stream.awaitEnd().text()).isEqualTo("{q=1} end");
	}

	@Test
	void parameterThatARuleAddsIsNeverHidden() {
		String path = path("item");
		assertThat(server.get(path + "?x=secret").text()).endsWith("{id=[7], x=[secret]}");
		Eventually.holds(() -> assertThat(server.get(path + "?x=2", "Cache-Control: only-if-cached").text())
			.endsWith("{id=[7]}"));
	}

	@Test
	void noValuePosesAsAnother() {
		String path = path("parts");
		List<String> requests = List.of("X-C: 1", "X-A: ", "X-B: ", "X-A: 1", "X-B: 1", "X-A: 1|X-A: 2", "X-A: 1, 2",
				"X-A: 2|X-A: 1", "X-A: 1|X-B: 2", "X-A: 12", "Cookie: lang=", "Cookie: lang=de", "Cookie: lang=\"de\"",
				"Cookie: lang=de; lang=fr", "Cookie: lang=fr; lang=de", "Cookie: a=\"x; lang=de; b=\"",
				"Cookie: a=x, lang=de", "Cookie: LANG=de", "X-Tenant: ", "X-Tenant: null", "X-Tenant: 1");
		assertThat(requests).allMatch((sent) -> status(path, sent.split("\\|")).equals("fwd=uri-miss; stored"));
		assertThat(requests).allMatch((sent) -> status(path, sent.split("\\|")).equals("hit"));
		assertThat(List.of("Cookie: a=1; lang=de; xlang=fr", "Cookie: a={\"b\":1}", "x-a: 1"))
			.allMatch((sent) -> status(path, sent).equals("hit"));
	}

	@Test
	void partThatFailsKeepsItsRequestFromTheCache() {
		String path = path("any");
		assertThat(List.of(status(path, "X-Tenant: fail"), status(path), status(path, "X-Tenant: fail")))
			.containsExactly("fwd=bypass", "fwd=uri-miss; stored", "fwd=bypass");
	}

	@Test
	void traceShowsThePartsButNoSecret() {
		String path = path("parts");
		server.get(path + "?gclid=1", "X-A: acme", "X-Api-Key: hush", "Cookie: lang=de", "X-Tenant: hush2");
		Eventually.holds(() -> assertThat(
				server.bean(Inspector.class).traces().stream().filter((trace) -> trace.path().equals(path)).toList())
			.asString()
			.contains("header x-a: 'acme'", "header x-b: none", "header x-api-key: ******", "lang=de",
					"bean tenant: ******", "URL " + server.url(path))
			.doesNotContain("hush"));
	}

	@ParameterizedTest
	@CsvSource({ "CacheKeyIgnoreQuery a~CacheKeyOnlyQuery b, contradicts cache.key.ignore-query",
			"<Location /x>~CacheIgnoreQueryString on~CacheKeyOnlyQuery b~</Location>, for /x",
			"CacheKeyHeaders X-*, is no name" })
	void badSettingsAreRefused(String bad, String message) {
		assertThatException().isThrownBy(() -> conf.load(bad))
			.withStackTraceContaining(message.replace("cache.key", "apachemod.cache.key"));
	}

	static class Tenants {

		@Bean
		CacheKeyPart tenant() {
			return (request) -> {
				String tenant = request.headersIn().getFirst("X-Tenant");
				Assert.state(!"fail".equals(tenant), "expected by the test");
				return tenant;
			};
		}

	}

}
