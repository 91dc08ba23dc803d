package io.apachemod.mod.limits;

import java.nio.charset.StandardCharsets;
import java.util.Objects;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.StringUtils;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.limits.LimitSettings;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.ProxyHandover;

/** Answers TRACE with the request itself, or refuses it. */
final class TraceMethod {

	private static final int LARGEST_BODY = 64 * 1024;

	private TraceMethod() {
	}

	static Outcome answer(Request request) {
		if (!request.method().equals(HttpMethod.TRACE)) {
			return Outcome.DECLINED;
		}
		LimitSettings.Trace allowed = request.config().get(LimitSettings.TRACE);
		String handler = Objects.requireNonNullElse(request.handler(), "");
		boolean proxied = StringUtils.startsWithIgnoreCase(handler, ProxyHandover.HANDLER_PREFIX);
		// Behind httpd the application's own server refused it, which now lets it in
		if (allowed == LimitSettings.Trace.OFF || (proxied && ApplicationUpstream.covers(request.config(),
				handler.substring(ProxyHandover.HANDLER_PREFIX.length())))) {
			return Outcome.status(405);
		}
		boolean hasBody = request.headersIn().declaredLength() > 0
				|| request.headersIn().containsHeader(HttpHeaders.TRANSFER_ENCODING);
		if (hasBody && allowed != LimitSettings.Trace.EXTENDED) {
			return Outcome.status(413);
		}
		if (proxied) {
			return Outcome.DECLINED;
		}
		return Outcome.later(request.input().peek(LARGEST_BODY + 1).flatMap((body) -> echo(request, body)));
	}

	private static Mono<Outcome> echo(Request request, Brigade body) {
		if (body.length() > LARGEST_BODY) {
			body.clear();
			return Mono.just(Outcome.status(413));
		}
		StringBuilder head = new StringBuilder(request.requestLine()).append("\r\n");
		request.headersIn()
			.forEach((name, values) -> head.append(name).append(": ").append(String.join(", ", values)).append("\r\n"));
		request.headersOut().set(HttpHeaders.CONTENT_TYPE, "message/http");
		return request.output()
			.pass(Brigade.of(Bucket.of(head.append("\r\n").toString().getBytes(StandardCharsets.ISO_8859_1))))
			.then(Mono.defer(() -> request.output().pass(body)))
			.thenReturn(Outcome.DONE);
	}

}
