package io.apachemod.mod.cache;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.Variance;

/**
 * The judgement on a response's headers, as they will be sent, and what is kept of them.
 */
final class StorageDecision {

	private final CacheLookup lookup;

	private final Request request;

	private final ClientIdentity asker;

	private final Storability storability;

	private final Map<String, String> choices;

	private final @Nullable String refusal;

	StorageDecision(CacheLookup lookup, int status, ClientIdentity asker, Instant requested) {
		this.lookup = lookup;
		this.request = lookup.request;
		this.asker = new ClientIdentity(asker.personal() || this.request.user() != null, asker.cookies());
		Table judged = new Table(HttpHeaders.copyOf(this.request.headersOut()));
		this.request.errHeadersOut().forEach(judged::addAll);
		CacheControlDirectives directives = TargetedCacheControl.of(judged, lookup.policy.targetedFields);
		if (directives != null) {
			judged.unset(HttpHeaders.EXPIRES);
		}
		else {
			directives = CacheControlDirectives.of(judged);
		}
		Freshness freshness = Freshness.of(status, judged, directives, lookup.policy, requested, lookup.cache.now());
		this.storability = new Storability(status, judged, directives, freshness, lookup.policy,
				ResponseSource.of(this.request));
		String refusal = (this.request.isErrorPage() || this.request.error() != null) ? "error"
				: this.request.env().containsHeader("no-cache") ? "bypass"
						: this.storability.refusal(this.asker, lookup.key.contains("?"));
		Map<String, String> choices = (refusal == null) ? lookup.choices.made() : null;
		this.choices = (choices != null) ? choices : Map.of();
		this.refusal = (refusal == null && choices == null) ? "unknown-choice" : refusal;
	}

	/** RFC 9110, 6.6.1: what is stored has a date. */
	static void date(Table headers, Instant now) {
		if (!headers.containsHeader(HttpHeaders.DATE)) {
			headers.setInstant(HttpHeaders.DATE, now);
		}
	}

	@Nullable String refusal() {
		return this.refusal;
	}

	/**
	 * Returns the head as it is now, but for its choices, which a body can still add to.
	 */
	StoredResponse toStore() {
		date(this.request.headersOut(), this.storability.freshness().received());
		return response(VariantKey.of(this.request.headersIn(), this.storability.headers(), this.lookup.origin()),
				this.asker.isAnonymous());
	}

	/** A 304 renders no view, and so shows only some of the choices. */
	StoredResponse refreshing(StoredResponse old) {
		VariantKey selector = VariantKey.of(this.request.headersIn(), this.storability.headers(), this.lookup.origin())
			.with(this.choices)
			.with(old.selector().choices());
		boolean variesAlike = selector.varying().keySet().equals(old.selector().varying().keySet());
		return response(variesAlike ? old.selector() : selector, old.anonymous() || this.asker.isAnonymous());
	}

	private StoredResponse response(VariantKey selector, boolean forAnyone) {
		// The quick handler comes before the rules, so it cannot tell whom they chose
		// this for
		boolean anonymous = forAnyone && !Variance.isNoted(this.request);
		Storability judged = this.storability;
		String tags = judged.headers().joined(this.request.config().get(CacheSettings.TAG_HEADER));
		return new StoredResponse(judged.status(),
				StoredHeaders.of(this.request.handlerHeaders(), this.request.headersOut(), judged.withheld()), selector,
				judged.freshness(), StoredResponse.withChoicesKnown(judged.directives()),
				Set.copyOf(List.of(StringUtils.tokenizeToStringArray(tags, ", \t"))), anonymous, this.request.route());
	}

}
