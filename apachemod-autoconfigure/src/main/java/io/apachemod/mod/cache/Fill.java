package io.apachemod.mod.cache;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.filter.OutputFilter;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Copies a body on its way to the client, and stores it if it ends well. It takes
 * brigades that are in memory.
 */
final class Fill implements OutputFilter {

	private final Lookup lookup;

	private final Function<ByteBuffer, StoredResponse> withBody;

	private final StoredRenditions renditions;

	private @Nullable ByteArrayOutputStream copy = new ByteArrayOutputStream();

	private boolean begun;

	private Fill(Lookup lookup, Function<ByteBuffer, StoredResponse> withBody) {
		this.lookup = lookup;
		this.withBody = withBody;
		this.renditions = lookup.renditions(null);
	}

	/**
	 * Decides on the headers, as they will be sent, and says in the {@code Cache-Status}
	 * what it does.
	 */
	static OutputFilter begin(Lookup lookup, boolean personal, StringBuilder cacheStatus) {
		Request request = lookup.request();
		Table sent = request.headersOut();
		Table judged = new Table(HttpHeaders.copyOf(sent));
		request.errHeadersOut().forEach(judged::addAll);
		Instant now = lookup.clock().instant();
		CacheDirectives directives = CacheDirectives.of(judged);
		Freshness freshness = Freshness.of(judged, directives, request.startTime(), now);
		int status = request.status();
		String refusal = request.isErrorPage() ? "error"
				: Storability.refusal(status, judged, directives, personal || request.user() != null);
		if (refusal == null) {
			refusal = !freshness.isFresh(now) ? "not-fresh"
					: (sent.declaredLength() > lookup.sizeLimit()) ? "size" : null;
		}
		if (refusal != null) {
			cacheStatus.append("; detail=").append(refusal);
			return PASS;
		}
		cacheStatus.append("; stored");
		if (!sent.containsHeader(HttpHeaders.DATE)) {
			sent.setInstant(HttpHeaders.DATE, now);
		}
		StoredHeaders headers = new StoredHeaders(request.handlerHeaders(), sent);
		Selector selector = lookup.selector(judged);
		return OutputFilter.inMemory(new Fill(lookup, (body) -> new StoredResponse(status, headers, body, selector,
				freshness, Storability.isForEveryone(directives), request.route(), new ConcurrentHashMap<>(4))));
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		if (this.copy != null
				&& (this.copy.size() + brigade.length() > this.lookup.sizeLimit() || brigade.hasError())) {
			this.copy = null;
		}
		if (this.copy != null) {
			this.copy.writeBytes(brigade.flatten());
			if (brigade.hasEos()) {
				StoredResponse response = this.withBody.apply(ByteBuffer.wrap(this.copy.toByteArray()));
				this.copy = null;
				this.renditions.attach(response);
				this.lookup.save(response);
			}
		}
		if (!this.begun) {
			this.begun = true;
			brigade.addFirst(this.renditions);
		}
		return next.pass(brigade);
	}

}
