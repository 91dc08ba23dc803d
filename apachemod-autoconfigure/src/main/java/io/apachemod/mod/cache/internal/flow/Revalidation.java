package io.apachemod.mod.cache.internal.flow;

import java.util.List;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.cache.internal.rules.StoredHeaders;
import io.apachemod.mod.cache.internal.rules.Validation;
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Asks the handler whether a stored response still holds (RFC 9111, 4.3), and has its
 * body ready.
 */
public final class Revalidation {

	public static final String FILTER = "CACHE_NOT_MODIFIED";

	private static final PoolKey<String> STORED_TYPE = PoolKey.of("type of the response that is revalidated");

	private final Request request;

	private final CacheLookup.Match stale;

	private final @Nullable Bucket body;

	private final CacheDelivery delivery;

	private final Table clientsConditions = new Table();

	private boolean restored;

	Revalidation(Request request, CacheLookup.Match stale, @Nullable Bucket body, CacheDelivery delivery) {
		this.request = request;
		this.stale = stale;
		this.body = body;
		this.delivery = delivery;
	}

	/**
	 * A 304 has no type, and expiry and header rules must judge it as they did the whole
	 * response.
	 */
	public static OutputFilter restoreType(Request request) {
		String type = request.pool().get(STORED_TYPE);
		if (type != null && !request.headersOut().containsHeader(HttpHeaders.CONTENT_TYPE)) {
			request.headersOut().set(HttpHeaders.CONTENT_TYPE, type);
		}
		return OutputFilter.PASS;
	}

	/** Returns the stored body, unless none will be sent. */
	@Nullable Bucket body() {
		return this.body;
	}

	private boolean isConditional() {
		return Validation.of(this.stale.response()) == Validation.POSSIBLE;
	}

	/** A 304 to the client's own conditions says nothing of the stored response. */
	boolean isConfirmedBy(int status) {
		return status == 304 && isConditional();
	}

	/**
	 * Puts the stored validators in place of the client's, so that a 304 is about the
	 * stored body.
	 */
	void addConditions() {
		if (!isConditional()) {
			return;
		}
		Table headers = this.request.headersIn();
		StoredHeaders stored = this.stale.response().headers();
		for (String name : Validation.CONDITIONS) {
			headers.getOrEmpty(name).forEach((value) -> this.clientsConditions.add(name, value));
			headers.unset(name);
		}
		if (stored.representation().tag() != null) {
			headers.set(HttpHeaders.IF_NONE_MATCH, stored.representation().tag());
		}
		if (stored.representation().modified() != null) {
			headers.set(HttpHeaders.IF_MODIFIED_SINCE, stored.get(HttpHeaders.LAST_MODIFIED));
		}
		String type = stored.get(HttpHeaders.CONTENT_TYPE);
		if (type != null) {
			this.request.pool().set(STORED_TYPE, type);
			this.request.outputFilters().add(FILTER);
		}
	}

	/** Only the first call counts. */
	void restoreConditions() {
		if (isConditional() && !this.restored) {
			this.restored = true;
			Validation.CONDITIONS.forEach(this.request.headersIn()::unset);
			this.request.headersIn().putAll(this.clientsConditions);
		}
	}

	/** Returns the filter that sends the stored body under the headers as they stand. */
	OutputFilter sendStoredBody() {
		return new Replacement(this.delivery.select(this.stale, this.body));
	}

	/** Returns the filter that sends the whole stored response in place of an error. */
	OutputFilter standIn() {
		this.stale.store().count(StoreStatistics.Result.STALE);
		int status = this.request.status();
		Table headers = this.request.headersOut();
		this.request.handlerHeaders().headerNames().forEach(headers::unset);
		// Spring Security has banned caching the error
		List.of(HttpHeaders.CACHE_CONTROL, HttpHeaders.PRAGMA, HttpHeaders.EXPIRES).forEach(headers::unset);
		CacheStatus.stoodIn(this.request, status, this.delivery.writeHeaders(this.stale.response()));
		return sendStoredBody();
	}

	/** Sends a body at once, and drops the handler's. */
	private record Replacement(Brigade body) implements OutputFilter {

		@Override
		public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
			brigade.clear();
			return this.body.isEmpty() ? Mono.empty() : next.pass(this.body.takeAll());
		}

	}

}
