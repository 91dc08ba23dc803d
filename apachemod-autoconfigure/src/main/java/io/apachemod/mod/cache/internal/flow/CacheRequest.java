package io.apachemod.mod.cache.internal.flow;

import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.ImplicitVary;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.CachePolicy;
import io.apachemod.mod.cache.internal.rules.ResponseSource;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.rules.StaleIfError;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.rules.Suitability;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.Dispatch;

/**
 * A GET or a HEAD as the cache sees it: its key, and what else picks and judges a
 * response for it.
 */
final class CacheRequest {

	private final Request request;

	private final CachePolicy policy;

	private final String key;

	private final CacheControlDirectives directives;

	private final ImplicitVary choices;

	private final @Nullable String mapping;

	private CacheRequest(Request request, boolean mapped) {
		this.request = request;
		this.policy = CachePolicy.of(request.config());
		this.key = CacheKeys.of(request, this.policy.keys());
		this.directives = directivesOf(request, this.policy);
		this.choices = new ImplicitVary(request, mapped);
		this.mapping = mapped ? VariantKey.mappingOf(request, this.policy.keys(), ResponseListener.FILTER) : null;
	}

	/**
	 * Describes a request that has passed the rules and the application's web filters.
	 */
	static CacheRequest mapped(Request request) {
		return new CacheRequest(request, true);
	}

	/** Describes a request as the quick handler gets it. */
	static CacheRequest unmapped(Request request) {
		return new CacheRequest(request, false);
	}

	private static CacheControlDirectives directivesOf(Request request, CachePolicy policy) {
		CacheControlDirectives sent = CacheControlDirectives.ofRequest(request.headersIn());
		if (sent.values().isEmpty()) {
			return sent;
		}
		return BackgroundRevalidations.isOne(request) ? CacheControlDirectives.NONE : policy.obeyed(sent);
	}

	Request request() {
		return this.request;
	}

	CachePolicy policy() {
		return this.policy;
	}

	String key() {
		return this.key;
	}

	/** Returns those of the client's directives that are obeyed. */
	CacheControlDirectives directives() {
		return this.directives;
	}

	boolean isOnlyIfCached() {
		return this.directives.has("only-if-cached");
	}

	boolean forbidsStoring() {
		return this.directives.has("no-store");
	}

	Suitability suitabilityOf(StoredResponse response) {
		return Suitability.of(response, this.request.headersIn(), this.mapping, this.choices);
	}

	Reuse reuseOf(StoredResponse response, Instant now) {
		return BackgroundRevalidations.isOne(this.request) ? Reuse.REVALIDATE
				: Reuse.of(response, this.request.headersIn(), this.directives, now);
	}

	StaleIfError staleIfError(StoredResponse response, int status, Instant now) {
		return StaleIfError.of(response, status, this.directives, this.policy, now);
	}

	/**
	 * Returns a text that is the same for the requests that would get the same response.
	 * @param known of some stored response for the URL, which tells what the resource
	 * varies on
	 */
	String lockKey(@Nullable VariantKey known) {
		VariantKey expected = VariantKey
			.of(this.request.headersIn(), (known != null) ? known.varying().keySet() : Set.of(), "",
					Objects.requireNonNull(this.mapping))
			.with((known != null) ? this.choices.like(known) : Map.of());
		return CacheKeys.digest(this.key + "\n" + expected.description());
	}

	/** Returns the variant key of the handler's response, but for its choices. */
	VariantKey variantKeyOf(Table responseHeaders) {
		return VariantKey.of(this.request.headersIn(), responseHeaders, Objects.requireNonNull(this.mapping));
	}

	/** Has the application keep track of what it chooses the response by. */
	void watchChoices() {
		this.choices.watch();
	}

	/** Tells whether the application has made the response for this client alone. */
	boolean isAnsweredForOneClient() {
		Dispatch dispatch = this.request.pool().get(Dispatch.KEY);
		return dispatch != null && dispatch.isForOneClient();
	}

	/**
	 * Returns the choices of the handler's response, or {@code null} if they cannot be
	 * known.
	 */
	@Nullable Map<String, String> choicesMade() {
		return this.choices.made(ResponseSource.of(this.request) == ResponseSource.UPSTREAM);
	}

}
