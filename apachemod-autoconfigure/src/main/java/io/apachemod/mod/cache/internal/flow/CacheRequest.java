package io.apachemod.mod.cache.internal.flow;

import java.time.Instant;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;

import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.delivery.IgnoredParameters;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.ImplicitVary;
import io.apachemod.mod.cache.internal.key.KeyParts;
import io.apachemod.mod.cache.internal.key.ShapedUrl;
import io.apachemod.mod.cache.internal.key.UrlShape;
import io.apachemod.mod.cache.internal.key.UserKey;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.CachePolicy;
import io.apachemod.mod.cache.internal.rules.ResponseSource;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.rules.StaleIfError;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.rules.Suitability;
import io.apachemod.mod.cache.internal.store.ImmediateMonos;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.AuthenticatedUser;
import io.apachemod.support.internal.request.Dispatch;

/**
 * A GET or a HEAD as the cache sees it: its key, and what else picks and judges a
 * response for it.
 */
final class CacheRequest {

	private final Request request;

	private final CachePolicy policy;

	private final ShapedUrl url;

	private final IgnoredParameters ignored;

	private final String key;

	private final CacheControlDirectives directives;

	private final ImplicitVary choices;

	private final @Nullable String mapping;

	private final boolean head;

	private volatile @Nullable UserKey user;

	private CacheRequest(Request request, @Nullable KeyParts parts) {
		boolean mapped = parts != null;
		this.request = request;
		this.head = request.method().equals(HttpMethod.HEAD);
		this.policy = CachePolicy.of(request.config());
		this.url = new ShapedUrl(request, this.policy.keys());
		this.ignored = new IgnoredParameters(request, this.url);
		String shaped = CacheKeys.of(request, this.url.shape());
		if (mapped && request.isTraced()) {
			request.trace("cache", "The key has the URL " + shaped);
		}
		this.key = (parts != null) ? parts.addTo(shaped, request, this.policy.keys()) : shaped;
		this.directives = directivesOf(request, this.policy);
		this.choices = new ImplicitVary(request, mapped);
		this.mapping = mapped ? VariantKey.mappingOf(request, this.url, ResponseListener.FILTER) : null;
	}

	/**
	 * Describes a request that has passed the rules and the application's web filters.
	 * @throws KeyParts.FailedException if its key cannot be known
	 */
	static CacheRequest mapped(Request request, KeyParts parts) {
		IgnoredParameters.showAll(request);
		return new CacheRequest(request, parts);
	}

	/** Describes a request as the quick handler gets it. */
	static CacheRequest unmapped(Request request) {
		return new CacheRequest(request, null);
	}

	private static CacheControlDirectives directivesOf(Request request, CachePolicy policy) {
		CacheControlDirectives sent = CacheControlDirectives.ofRequest(request.headersIn());
		if (sent.values().isEmpty()) {
			return sent;
		}
		return BackgroundRevalidations.isOne(request) ? CacheControlDirectives.NONE : policy.obeyed(sent);
	}

	/** Finds the authenticated user first, where users have entries of their own. */
	Outcome withUser(Supplier<Outcome> next) {
		Dispatch dispatch = this.request.config().get(CacheSettings.PER_USER) ? this.request.pool().get(Dispatch.KEY)
				: null;
		return (dispatch == null) ? next.get() : ImmediateMonos.then(dispatch.principals(), (principals) -> {
			AuthenticatedUser user = AuthenticatedUser.of(this.request, principals);
			if (user != null) {
				this.user = UserKey.of(user);
				this.request.trace("cache", "A private response is kept for the user ******");
			}
			return next.get();
		}, next);
	}

	/** Returns the user that a private response is stored for, if there is one. */
	@Nullable UserKey user() {
		return this.user;
	}

	/** Returns the key of the user's own entries, or the shared one. */
	String key(boolean own) {
		return own ? Objects.requireNonNull(this.user).key(this.key) : this.key;
	}

	private String mapping(boolean own) {
		String mapping = Objects.requireNonNull(this.mapping);
		return own ? Objects.requireNonNull(this.user).mapping(mapping) : mapping;
	}

	/** Tells whether the web filters have seen a HEAD, whatever the handler is asked. */
	boolean isHead() {
		return this.head;
	}

	Request request() {
		return this.request;
	}

	CachePolicy policy() {
		return this.policy;
	}

	UrlShape shape() {
		return this.url.shape();
	}

	IgnoredParameters ignored() {
		return this.ignored;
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
		boolean own = response.isForOneUser();
		return (own && this.user == null) ? Suitability.OTHER_VARIANT
				: Suitability.of(response, this.request.headersIn(), own ? mapping(true) : this.mapping, this.choices);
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
	 * @param own whether the response is expected to be the user's own
	 */
	String lockKey(@Nullable VariantKey known, boolean own) {
		VariantKey expected = VariantKey
			.of(this.request.headersIn(), (known != null) ? known.varying().keySet() : Set.of(), "",
					Objects.requireNonNull(this.mapping))
			.with((known != null) ? this.choices.like(known) : Map.of());
		return CacheKeys.digest(key(own) + "\n" + expected.description());
	}

	/** Returns the variant key of the handler's response, but for its choices. */
	VariantKey variantKeyOf(Table responseHeaders, boolean own, boolean negotiated) {
		return VariantKey.of(this.request.headersIn(), responseHeaders, mapping(own), negotiated);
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
	@Nullable Map<String, String> choicesMade(boolean own) {
		return this.choices.made(ResponseSource.of(this.request) == ResponseSource.UPSTREAM, own);
	}

}
