package io.apachemod.mod.proxy;

import java.io.ByteArrayOutputStream;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeReader;
import io.apachemod.bucket.Bucket;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** The request's variables that change how an upstream is spoken to. */
final class ProxyEnvVariables {

	private static final String OLD_UPSTREAM = "force-proxy-request-1.0";

	private static final int LARGEST_BODY = 8 * 1024 * 1024;

	private ProxyEnvVariables() {
	}

	static boolean closesConnection(Request request) {
		return request.env().containsHeader("proxy-nokeepalive") || request.env().containsHeader(OLD_UPSTREAM);
	}

	static void addHeaders(Request request, Table sent) {
		if (request.env().containsHeader("proxy-chain-auth")) {
			request.headersIn()
				.getOrEmpty(HttpHeaders.PROXY_AUTHORIZATION)
				.forEach((value) -> sent.add(HttpHeaders.PROXY_AUTHORIZATION, value));
		}
	}

	static boolean needsLength(Request request) {
		Table env = request.env();
		return env.containsHeader(OLD_UPSTREAM) || (env.containsHeader("proxy-sendcl")
				&& !env.containsHeader("proxy-sendchunked") && !env.containsHeader("proxy-sendchunks"));
	}

	/** Reads a body to its end, on the heap, to learn its length. */
	static Mono<FormBodyCopy.Body> measure(BrigadeReader reader) {
		return reader.stream().collect(ByteArrayOutputStream::new, (whole, piece) -> {
			if (whole.size() + piece.length() > LARGEST_BODY) {
				throw new ResponseStatusException(HttpStatus.LENGTH_REQUIRED,
						"A body of more than 8 MB needs a Content-Length here.");
			}
			whole.writeBytes(piece.flatten());
			piece.clear();
		})
			.map((whole) -> new FormBodyCopy.Body(
					new BrigadeReader(() -> Mono.just(Brigade.of(Bucket.of(whole.toByteArray()), Bucket.eos()))),
					whole.size()));
	}

}
