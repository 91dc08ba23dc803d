package probe;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.zip.GZIPInputStream;

import com.aayushatharva.brotli4j.decoder.BrotliInputStream;
import com.github.luben.zstd.ZstdInputStream;
import io.netty.handler.codec.http.HttpHeaders;
import reactor.netty.http.client.HttpClient;

import org.springframework.context.ApplicationContext;
import org.springframework.util.DigestUtils;

import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;

/** The answers that come from one store, and whether purges find them. */
record StoredEntries(ApplicationContext context, String store, Set<String> facts) {

	/** A path, and perhaps a header. */
	private static final List<String> REQUESTS = List.of("/text", "/text?q=%C3%BC&b", "/text Accept-Encoding:br",
			"/text Accept-Encoding:zstd", "/text Accept-Encoding:gzip", "/text Range:bytes=5-20",
			"/text If-None-Match:\"7\"", "/variants", "/variants X-Edition:a", "/variants X-Edition:b",
			"/typed Accept:application/json", "/typed Accept:text/csv", "/binary", "/encoded Accept-Encoding:gzip",
			"/moved", "/missing", "/file.txt", "/file.txt Accept-Encoding:br", "/tagged", "/purged/url",
			"/purged/prefix");

	/** These tell of the moment, or of an encoder's version. */
	private static final Set<String> NOT_STORED = Set.of("age", "date", "cache-status", "content-length",
			"transfer-encoding");

	void observe(String mode) throws Exception {
		// Until the store is connected, all is a miss
		awaitHit("/ready/" + mode);
		for (String request : REQUESTS) {
			record(request, mode.equals("write") ? awaitHit(request) : get(request));
		}
		purge(mode, "/tagged", Purge.tag(this.store + "-7"));
		purge(mode, "/purged/url", Purge.url("http://probe.example/" + this.store + "/purged/url"));
		purge(mode, "/purged/prefix", Purge.prefix("/" + this.store + "/purged/pre"));
	}

	/** The writer must leave the entry, so it only states what the reader has to find. */
	private void purge(String mode, String request, Purge purge) {
		if (mode.equals("read")) {
			if (!get(request).isHit()) {
				return;
			}
			this.context.getBean(CachePurger.class).purge(purge).block();
			if (get(request).isHit()) {
				return;
			}
		}
		this.facts.add(this.store + " " + request + " can be purged");
	}

	private void record(String request, Answer answer) throws IOException {
		String subject = this.store + " " + request;
		this.facts.add(subject + (answer.isHit() ? " is a hit" : " is a miss"));
		this.facts.add(subject + " has the status " + answer.status());
		this.facts.add(subject + " has the body " + DigestUtils.md5DigestAsHex(answer.decoded()));
		for (String name : answer.headers().names()) {
			String lower = name.toLowerCase(Locale.ROOT);
			String value = String.join(", ", answer.headers().getAll(name));
			if (!NOT_STORED.contains(lower)) {
				// A later release may find more to vary by
				for (String part : lower.equals("vary") ? value.split(", *") : new String[] { value }) {
					this.facts.add(subject + " has " + lower + ": " + part);
				}
			}
		}
	}

	/** An entry is stored after its response has left. */
	private Answer awaitHit(String request) throws InterruptedException {
		Answer answer = get(request);
		for (int tries = 0; !answer.isHit(); tries++) {
			if (tries == 300) {
				throw new IllegalStateException(this.store + " " + request + " is never a hit: " + answer);
			}
			Thread.sleep(100);
			answer = get(request);
		}
		return answer;
	}

	private Answer get(String request) {
		String[] parts = request.split("[ :]", 3);
		return HttpClient.create()
			.host("127.0.0.1")
			.port(this.context.getEnvironment().getRequiredProperty("local.server.port", Integer.class))
			// The key has the host and the port, which must be the same in each run
			.headers((headers) -> headers.set("Host", "probe.example"))
			.headers((headers) -> {
				if (parts.length == 3) {
					headers.set(parts[1], parts[2]);
				}
			})
			.get()
			.uri("/" + this.store + parts[0])
			.responseSingle((response, body) -> body.asByteArray()
				.defaultIfEmpty(new byte[0])
				.map((bytes) -> new Answer(response.status().code(), response.responseHeaders(), bytes)))
			.block(Duration.ofSeconds(60));
	}

	private record Answer(int status, HttpHeaders headers, byte[] body) {

		boolean isHit() {
			return this.headers.get("Cache-Status", "").startsWith("apachemod; hit");
		}

		InputStream decoded() throws IOException {
			InputStream in = new ByteArrayInputStream(this.body);
			return switch (this.headers.get("Content-Encoding", "")) {
				case "br" -> new BrotliInputStream(in);
				case "zstd" -> new ZstdInputStream(in);
				case "gzip" -> new GZIPInputStream(in);
				default -> in;
			};
		}

	}

}
