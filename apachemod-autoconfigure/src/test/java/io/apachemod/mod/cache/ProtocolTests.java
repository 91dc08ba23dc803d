package io.apachemod.mod.cache;

import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

class ProtocolTests {

	private static final String TAG = "ETag: \"a\"";

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  cache: { enable: [mem /], default-expire: 1h }
			  header: ["set X-Rule applied"]
			  locations:
			    - { path: /documented, error-document: ["500 /r/sorry"] }
			    - { path: /expiring, expires: { default: A5, by-type: ["text/css A90"] } }
			""", Origin.class);

	private final TestServer server = servers.plain();

	private final Origin origin = this.server.bean(Origin.class);

	private Origin.Page stale(String... headers) {
		Origin.Page page = Origin.page(this.server, headers);
		assertThat(page.status()).endsWith("stored");
		this.origin.clock.advanceSeconds(15);
		return page;
	}

	private Origin.Page page(String headers) {
		return Origin.page(this.server, headers.split(" \\+ "));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
			Cache-Control: max-age="60"                                          | 60
			Cache-Control: max-age=60, max-age=5                                 | 60
			Cache-Control: x="max-age=99", max-age=007                           | 7
			Cache-Control: max-age=99999999999999999999                          | 2147483648
			Cache-Control: max-age=60 + Age: 10, 50                              | 50
			Cache-Control: max-age=60 + Age: 10.0                                | 60
			Cache-Control: max-age=60 + Age: -10                                 | 60
			Cache-Control: max-age=60, no-store, must-understand                 | 60
			Date: Thu, 01 Jan 2060 00:00:00 GMT + Expires: Thursday, 01-Jan-60 00:00:20 GMT | 20
			Date: THU, 01 JAN 2060 00:00:00 gmt + Expires: Thu Jan  1 00:00:30 2060 | 30
			Date: Thu, 01 Jan 2060 00:16:40 GMT + Last-Modified: Thu, 01 Jan 2060 00:00:00 GMT | 100
			Last-Modified: Thu, 01 Jan 1998 00:00:00 GMT                         | 86400
			ETag: "a"                                                            | 3600
			Cache-Control: no-store + CDN-Cache-Control: max-age=40;x=1, y=(1 a) | 40
			Cache-Control: max-age=60 + CDN-Cache-Control: max-age=40, &&        | 60
			Cache-Control: max-age=60 + CDN-Cache-Control: Max-Age=40            | 60
			CDN-Cache-Control: max-age=40, no-store=?0 + Expires: 0              | 40
			""")
	void lifetimeIs(String headers, long seconds) {
		Origin.Page page = page(headers);
		page.get();
		assertThat(page.status()).isEqualTo("hit; ttl=" + seconds);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', quoteCharacter = '~', textBlock = """
			200 | Expires: Thu, 1 Jan 2060 00:00:00 GMT                  | not-fresh
			200 | Expires: Thu, 01 Jan 2060 00:00:00 UTC                 | not-fresh
			200 | Expires: Mon, 30 Feb 2060 00:00:00 GMT                 | not-fresh
			200 | Cache-Control: max-age =60                             | not-fresh
			200 | Cache-Control: max-age=60 + Age: 60                    | not-fresh
			200 | CDN-Cache-Control: max-age="60"                        | not-fresh
			200 | Cache-Control: max-age=60 + CDN-Cache-Control: private | private
			200 | Cache-Control: max-age=60, private="X", private        | private
			200 | X: y                                                   | no-freshness
			302 | ETag: "a"                                              | no-freshness
			599 | Cache-Control: max-age=60, must-understand             | status
			206 | Cache-Control: max-age=60                              | status
			429 | Cache-Control: max-age=60                              | status
			""")
	void isNotStored(int status, String headers, String reason) {
		Origin.Page page = page(headers).answers(status, headers.split(" \\+ "));
		page.get();
		assertThat(page.status()).isEqualTo("fwd=uri-miss; detail=" + reason);
	}

	@ParameterizedTest
	@ValueSource(ints = { 203, 204, 299, 301, 302, 400, 403, 404, 410, 500, 503, 599 })
	void anyStatusWithFreshnessIsStored(int status) {
		Origin.Page page = page("X: y").answers(status, "Cache-Control: max-age=60");
		String text = page.get().text();
		Reply hit = page.get();
		assertThat(List.of(hit.status(), hit.text(), page.calls.get())).containsExactly(status, text, 1);
	}

	@Test
	void guessIsNeverUsedWithCookiesOrAUser() {
		Origin.Page page = Origin.page(this.server, TAG, "Cache-Control: public");
		assertThat(page.status("Cookie: a=b")).endsWith("detail=no-freshness");
		page.get();
		assertThat(page.status("Cookie: a=b")).startsWith("fwd=bypass");
		assertThat(page.status("Authorization: x")).startsWith("fwd=bypass");
		assertThat(page.status()).startsWith("hit");
	}

	@Test
	void qualifiedDirectivesWithholdOnlyTheirHeaders() {
		Origin.Page page = page(
				"Cache-Control: max-age=60, no-cache=\"Set-Cookie, X-A\", private=X-B + Set-Cookie: a=b + X-A: 1 + X-B: 2 + X-C: 3");
		assertThat(page.get().headers().headerNames()).contains("Set-Cookie", "X-A", "X-B");
		assertThat(page.get().headers().headerNames()).contains("X-C", "Age")
			.doesNotContain("Set-Cookie", "X-A", "X-B");
	}

	@Test
	void notModifiedUpdatesTheHeadersAndKeepsTheBody() {
		Origin.Page page = stale("Cache-Control: max-age=10", TAG, Origin.MODIFIED, "X-Kept: 1", "X-New: 1",
				"Content-Type: text/plain");
		page.answers(304, "Cache-Control: max-age=100", "X-New: 2", "Content-Length: 99", "Content-Encoding: br");
		for (String status : List.of("fwd=stale; fwd-status=304; stored", "hit; ttl=100")) {
			Reply reply = page.get("If-None-Match: \"other\"");
			assertThat(Origin.status(reply)).isEqualTo(status);
			assertThat(Stream.of("X-Kept", "X-New", "ETag", "Content-Type").map(reply::header)).containsExactly("1",
					"2", "\"a\"", "text/plain");
			assertThat(reply.text()).isEqualTo("call 1");
		}
		assertThat(page.asked.getIfNoneMatch()).containsExactly("\"a\"");
		assertThat(page.asked.getFirst("If-Modified-Since")).isEqualTo("Wed, 31 Dec 2025 00:00:00 GMT");
	}

	@Test
	void revalidatedResponseAnswersTheClientsOwnConditionsRangesAndCodings() {
		Origin.Page page = page("Cache-Control: no-cache + Content-Type: text/plain + " + TAG).sends(Bodies.text(3000));
		page.get();
		page.answers(304, TAG);
		Reply encoded = page.get("Accept-Encoding: br");
		assertThat(List.of(encoded.coding(), encoded.text())).containsExactly("br", Bodies.text(3000));
		Reply held = page.get("Accept-Encoding: br", "If-None-Match: " + encoded.header("ETag"));
		assertThat(List.of(held.status(), held.header("ETag"))).containsExactly(304, "\"a-br\"");
		assertThat(page.get("Range: bytes=5-9").text()).isEqualTo(Bodies.text(3000).substring(5, 10));
		assertThat(page.calls).hasValue(4);
	}

	@Test
	void notModifiedThatForbidsStoringIsServedOnce() {
		Origin.Page page = stale("Cache-Control: max-age=10", TAG).answers(304, "Cache-Control: max-age=60",
				"Set-Cookie: id=ann");
		Reply own = page.get();
		assertThat(List.of(own.text(), own.header("Set-Cookie"))).containsExactly("call 1", "id=ann");
		assertThat(page.answers(200).status()).startsWith("fwd=uri-miss");
	}

	@Test
	void expiryRuleJudgesANotModifiedByTheStoredType() {
		Origin.Page page = this.origin.at(this.server, "/expiring/r/css", TAG, "Content-Type: text/css");
		page.get();
		this.origin.clock.advanceSeconds(90);
		page.answers(304).get();
		assertThat(page.status()).isEqualTo("hit; ttl=90");
	}

	@Test
	void headRefreshesWhatItDescribesAndOutdatesAllElse() {
		Origin.Page page = stale("Cache-Control: max-age=10", TAG);
		page.answers(200, "Cache-Control: max-age=20", TAG, "X-New: 1").call("HEAD");
		Reply hit = page.get();
		assertThat(List.of(hit.text(), hit.header("X-New"), Origin.status(hit))).containsExactly("call 1", "1",
				"hit; ttl=20");
		page.answers(200, "Cache-Control: max-age=20", "ETag: \"b\"").call("HEAD", "Cache-Control: no-cache");
		assertThat(page.status()).startsWith("fwd=uri-miss");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			Range: bytes=1-3                   | 206 | bytes 1-3/10 | 123
			Range: bytes=-2                    | 206 | bytes 8-9/10 | 89
			Range: bytes=8-99 + If-Range: "a"  | 206 | bytes 8-9/10 | 89
			Range: bytes=8- + If-Range: "b"    | 200 |              | 0123456789
			Range: lines=1-2                   | 200 |              | 0123456789
			Range: bytes=10-                   | 416 | bytes */10   | ''
			""")
	void rangesComeFromTheStoredBody(String headers, int status, String range, String text) {
		Origin.Page page = page("Cache-Control: max-age=60 + " + TAG).sends("0123456789");
		page.get();
		Reply reply = page.get(headers.split(" \\+ "));
		assertThat(Arrays.asList(reply.status(), reply.header("Content-Range"), reply.text(), page.calls.get()))
			.containsExactly(status, range, text, 1);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			Foo             | Foo: 1,2                       | Foo: 1 + Foo: 2                | true
			Foo             | Foo: 1,2                       | Foo: 2,1                       | false
			Foo             | Foo: a                         | Foo: A                         | false
			Foo             | X: 1                           | Foo:                           | false
			Cookie          | Cookie: a=1,2                  | Cookie: a=1, 2                 | false
			Accept-Language | Accept-Language: en, de;q=0.5  | Accept-Language: DE; q=0.5, en | true
			Accept-Language | Accept-Language: en, de;q=0.5  | Accept-Language: en, fr;q=0.1  | true
			Accept-Language | Accept-Language: en, de;q=0.5  | Accept-Language: de, en;q=0.5  | false
			""")
	void varyComparesMeanings(String name, String first, String second, boolean hit) {
		Origin.Page page = page("Cache-Control: max-age=60 + Content-Language: en + Vary: " + name);
		page.get(first);
		assertThat(page.status(second.split(" \\+ "))).startsWith(hit ? "hit" : "fwd=vary-miss");
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			max-age=10                             | max-stale           | hit; ttl=-5
			max-age=10                             | max-stale=6         | hit; ttl=-5
			max-age=10                             | max-stale=4         | fwd=stale
			max-age=10, must-revalidate            | max-stale           | fwd=stale
			s-maxage=10                            | max-stale           | fwd=stale
			max-age=10, stale-while-revalidate=5   | x                   | fwd=stale
			max-age=10, stale-while-revalidate=60  | max-age=0           | fwd=stale
			max-age=60, immutable                  | max-age=0           | hit
			max-age=60, immutable                  | no-cache            | fwd=request
			max-age=60                             | max-age=14          | fwd=request
			""")
	void afterFifteenSeconds(String response, String request, String status) {
		assertThat(stale("Cache-Control: " + response).status("Cache-Control: " + request)).startsWith(status);
	}

	@Test
	void staleIsServedAtOnceWhileOneRequestRevalidatesInTheBackground() {
		Origin.Page page = stale("Cache-Control: max-age=10, stale-while-revalidate=60", TAG);
		Sinks.Empty<Void> gate = page.holdNext();
		assertThat(Stream.generate(() -> page.get("Range: bytes=0-").text()).limit(5)).containsOnly("call 1");
		page.awaitCalls(2);
		assertThat(page.asked.headerNames()).contains("If-None-Match").doesNotContain("Range");
		gate.tryEmitEmpty();
		Eventually.holds(() -> assertThat(page.get().text()).isEqualTo("call 2"));
		assertThat(page.calls).hasValue(2);
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			max-age=10                     | 503 | 200
			max-age=10, stale-if-error=6   | 500 | 200
			max-age=10, stale-if-error=5   | 500 | 500
			max-age=10, must-revalidate    | 502 | 502
			max-age=10, proxy-revalidate   | 502 | 502
			s-maxage=10                    | 504 | 504
			max-age=10                     | 404 | 404
			""")
	void staleStandsInForAnError(String directives, int failure, int status) {
		Reply reply = stale("Cache-Control: " + directives).answers(failure, "Retry-After: 1").get();
		assertThat(List.of(reply.status(), reply.text())).containsExactly(status,
				(status == 200) ? "call 1" : "call 2");
		assertThat(reply.header("Retry-After")).isEqualTo((status == 200) ? null : "1");
	}

	@ParameterizedTest
	@ValueSource(strings = { "/plain", "/documented" })
	void staleStandsInForAnException(String location) {
		Origin.Page page = this.origin.at(this.server, location + "/r/throws" + location, "Cache-Control: max-age=10",
				"Content-Type: text/plain");
		page.sends(Bodies.text(2000)).get();
		this.origin.clock.advanceSeconds(15);
		page.gate.set(Mono.error(new IllegalStateException("expected by the test")));
		Reply reply = page.get("Accept-Encoding: gzip");
		assertThat(Origin.status(reply)).isEqualTo("fwd=stale; fwd-status=500; ttl=-5; detail=stale-if-error");
		assertThat(List.of(reply.status(), reply.coding(), reply.header("Age"), reply.header("X-Rule"), reply.text()))
			.containsExactly(200, "gzip", "15", "applied", Bodies.text(2000));
	}

	@ParameterizedTest
	@CsvSource(delimiter = '|', textBlock = """
			Location: %s                              | true
			Content-Location: x/../..%s#x             | true
			Location: http://127.0.0.1:PORT%s         | true
			Location: http://elsewhere.test%s         | false
			Location: ::                              | false
			""")
	void unsafeRequestInvalidatesWhatItsResponseNames(String header, boolean invalidated) {
		Origin.Page named = page("Cache-Control: max-age=60");
		named.get();
		page(String.format(header, named.path).replace("PORT", "" + this.server.port())).call("POST");
		assertThat(named.status()).startsWith(invalidated ? "fwd=uri-miss" : "hit");
	}

	@Test
	void unsafeRequestInvalidatesEverySpelling() {
		Origin.Page page = page("Cache-Control: max-age=60");
		page.get();
		// Jetty refuses an empty segment
		String spelling = (WebStack.current() == WebStack.JETTY) ? "/x/../%72/" : "/x/..//%72/";
		this.server.call("PUT", page.path.replace("/r/", spelling)).send();
		assertThat(page.status()).startsWith("fwd=uri-miss");
	}

	@ParameterizedTest
	@ValueSource(strings = { "Content-Length: 3~~ann", "Transfer-Encoding: chunked~~3~ann~0~~" })
	void getWithABodyNeitherFillsNorReads(String body) throws IOException {
		Origin.Page page = Origin.page(this.server, "Cache-Control: max-age=60");
		String request = ("GET " + page.path + " HTTP/1.1~Host: 127.0.0.1:" + this.server.port() + "~Connection: close~"
				+ body)
			.replace("~", "\r\n");
		assertThat(this.server.raw(request)).endsWith("call 1");
		assertThat(page.get().text()).isEqualTo("call 2");
		assertThat(this.server.raw(request)).endsWith("call 3");
	}

}
