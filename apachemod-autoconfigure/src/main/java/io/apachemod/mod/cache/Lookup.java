package io.apachemod.mod.cache;

import java.time.Clock;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** One request's dealings with the cache. */
final class Lookup {

	private static final PoolKey<Supplier<OutputFilter>> ON_RESPONSE = PoolKey
		.of("what the cache does with the response");

	private final Request request;

	private final MemoryStore store;

	private final Clock clock;

	private final String key;

	private final long generation;

	private final List<String> origin;

	Lookup(Request request, MemoryStore store, Clock clock) {
		this.request = request;
		this.store = store;
		this.clock = clock;

		this.key = request.scheme() + "://" + request.host() + ":" + request.port() + request.unparsedUri();
		this.generation = store.generation(this.key);
		List<String> placed = request.outputFilters().names();
		this.origin = Stream.concat(
				Stream.of(request.basePath(), request.rawPath(), Objects.toString(request.query(), ""),
						Objects.toString(request.filename(), "")),
				placed.subList(0, placed.indexOf(CacheHandler.FILTER)).stream())
			.toList();
		// Before an internal redirect there may have been another lookup
		request.pool().set(ON_RESPONSE, () -> OutputFilter.PASS);
	}

	/** Makes the CACHE filter of a request. */
	static OutputFilter filterFor(Request request) {
		Supplier<OutputFilter> onResponse = request.pool().get(ON_RESPONSE);
		return (onResponse != null) ? onResponse.get() : OutputFilter.PASS;
	}

	/**
	 * Adds our member to {@code Cache-Status} (RFC 9211), after those of caches further
	 * in.
	 */
	static void report(Table headers, String parameters) {
		String inner = headers.joined("Cache-Status");
		headers.set("Cache-Status", ((inner != null) ? inner + ", " : "") + "apachemod; " + parameters);
	}

	Outcome forward(String reason) {
		return forward(reason, (status) -> OutputFilter.PASS);
	}

	/**
	 * Leaves the request to the handler.
	 * @param onResponse gives the filter for its response, and may add parameters to the
	 * {@code Cache-Status}
	 */
	Outcome forward(String reason, Function<StringBuilder, OutputFilter> onResponse) {
		this.request.pool().set(ON_RESPONSE, () -> {
			StringBuilder status = new StringBuilder("fwd=").append(reason);
			OutputFilter filter = onResponse.apply(status);
			report(this.request.headersOut(), status.toString());
			return filter;
		});
		return Outcome.DECLINED;
	}

	boolean fits(StoredResponse response) {
		return response.selector().fits(this.request.headersIn(), this.origin);
	}

	Selector selector(Table response) {
		return Selector.of(this.request.headersIn(), response, this.origin);
	}

	void save(StoredResponse response) {
		this.store.put(this.key, this.generation, response, this::fits);
	}

	long sizeLimit() {
		return Math.min(this.request.config().get(CacheSettings.MAX_OBJECT_SIZE).toBytes(), this.store.size());
	}

	StoredRenditions renditions(@Nullable StoredResponse response) {
		return new StoredRenditions(this.store, this.key, sizeLimit(), response);
	}

	Request request() {
		return this.request;
	}

	MemoryStore store() {
		return this.store;
	}

	Clock clock() {
		return this.clock;
	}

	String key() {
		return this.key;
	}

}
