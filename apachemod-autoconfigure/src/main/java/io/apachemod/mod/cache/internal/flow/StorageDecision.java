package io.apachemod.mod.cache.internal.flow;

import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.key.UserKey;
import io.apachemod.mod.cache.internal.key.VariantKey;
import io.apachemod.mod.cache.internal.rules.CacheControlDirectives;
import io.apachemod.mod.cache.internal.rules.CachePolicy;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.Freshness;
import io.apachemod.mod.cache.internal.rules.NotStoredReason;
import io.apachemod.mod.cache.internal.rules.PrivateResponses;
import io.apachemod.mod.cache.internal.rules.ResponseSource;
import io.apachemod.mod.cache.internal.rules.Storability;
import io.apachemod.mod.cache.internal.rules.StoredHeaders;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.rules.StoredShape;
import io.apachemod.mod.cache.internal.rules.TargetedCacheControl;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.Variance;

/**
 * Whether the handler's response is stored, going by its headers as they will be sent,
 * and what is kept of them.
 */
final class StorageDecision {

	private final CacheRequest cacheRequest;

	private final Request request;

	private final ClientIdentity client;

	private final Storability storability;

	private final Map<String, String> choices;

	/** The user for whom alone it is. */
	private final @Nullable UserKey owner;

	private final @Nullable NotStoredReason refusal;

	StorageDecision(CacheRequest cacheRequest, int status, ClientIdentity client, Instant requested, Instant received) {
		this.cacheRequest = cacheRequest;
		this.request = cacheRequest.request();
		CachePolicy policy = cacheRequest.policy();
		this.client = new ClientIdentity(client.personal() || this.request.user() != null, client.cookies());
		Table judged = new Table(HttpHeaders.copyOf(this.request.headersOut()));
		this.request.errHeadersOut().forEach(judged::addAll);
		CacheControlDirectives directives = TargetedCacheControl.of(judged, policy.targetedFields());
		if (directives != null) {
			judged.unset(HttpHeaders.EXPIRES);
		}
		else {
			directives = CacheControlDirectives.of(judged);
		}
		this.owner = (cacheRequest.user() != null && PrivateResponses.isOne(judged, directives)) ? cacheRequest.user()
				: null;
		if (this.owner != null) {
			directives = PrivateResponses.directivesOf(directives);
		}
		Freshness freshness = Freshness.of(status, judged, directives, policy, requested, received);
		this.storability = new Storability(status, judged, directives, freshness, policy,
				ResponseSource.of(this.request));
		NotStoredReason refusal = refusalButForChoices();
		Map<String, String> choices = (refusal == null) ? cacheRequest.choicesMade(isForOneUser()) : null;
		this.choices = (choices != null) ? choices : Map.of();
		this.refusal = (refusal != null) ? refusal : (choices == null) ? NotStoredReason.UNKNOWN_CHOICE
				: cacheRequest.ignored().areShown() ? NotStoredReason.IGNORED_PARAMETER : null;
	}

	private @Nullable NotStoredReason refusalButForChoices() {
		if (this.request.isErrorPage() || this.request.error() != null) {
			return NotStoredReason.ERROR;
		}
		NotStoredReason refusal = this.request.env().containsHeader("no-cache") ? NotStoredReason.BYPASS
				: isForOneUser() ? this.storability.refusalForItsUser()
						: this.storability.refusal(this.client, this.cacheRequest.key().contains("?"));
		return (refusal == null && this.cacheRequest.isAnsweredForOneClient()) ? NotStoredReason.SESSION : refusal;
	}

	/** RFC 9110, 6.6.1: what is stored has a date. */
	static void addDate(Table headers, Instant now) {
		if (!headers.containsHeader(HttpHeaders.DATE)) {
			headers.setInstant(HttpHeaders.DATE, now);
		}
	}

	boolean isForOneUser() {
		return this.owner != null;
	}

	@Nullable NotStoredReason refusal() {
		return this.refusal;
	}

	/**
	 * Returns the head as it is now, but for its choices, which a body can still add to.
	 * @param codedForAll whether every client would have got it in this content coding
	 */
	StoredResponse toStore(boolean codedForAll) {
		addDate(this.request.headersOut(), this.storability.freshness().received());
		return response(this.cacheRequest.variantKeyOf(this.storability.headers(), isForOneUser(), !codedForAll),
				this.client.isAnonymous());
	}

	/** A 304 renders no view, and so shows only some of the choices. */
	StoredResponse refreshing(StoredResponse old) {
		boolean negotiated = old.variantKey().varying().containsKey("accept-encoding");
		VariantKey variantKey = this.cacheRequest.variantKeyOf(this.storability.headers(), isForOneUser(), negotiated)
			.with(this.choices)
			.with(old.variantKey().choices());
		boolean variesAlike = variantKey.varying().keySet().equals(old.variantKey().varying().keySet());
		return response(variesAlike ? old.variantKey() : variantKey, old.anonymous() || this.client.isAnonymous());
	}

	private StoredResponse response(VariantKey variantKey, boolean forAnyone) {
		// The quick handler comes before the rules, so it cannot tell whom they chose
		// this for. And the web filters may let a HEAD in where they refuse a GET
		boolean anonymous = forAnyone && !isForOneUser() && !this.cacheRequest.isHead()
				&& !Variance.isNoted(this.request);
		Storability judged = this.storability;
		String tags = judged.headers().joined(this.request.config().get(CacheSettings.TAG_HEADER));
		Set<String> all = new HashSet<>(List.of(StringUtils.tokenizeToStringArray(tags, ", \t")));
		if (this.owner != null) {
			all.addAll(this.owner.tags());
		}
		return new StoredResponse(judged.status(),
				StoredHeaders.of(this.request.handlerHeaders(), this.request.headersOut(), judged.withheld()),
				variantKey, judged.freshness(),
				StoredShape.addTo(StoredResponse.withChoicesKnown(judged.directives()), this.cacheRequest.shape()),
				Set.copyOf(all), anonymous, this.request.route());
	}

}
