package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.util.List;

import org.springframework.http.HttpHeaders;

import io.apachemod.hook.Outcome;
import io.apachemod.hook.QuickHandlerHook;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.KeyParts;
import io.apachemod.mod.cache.internal.rules.Bypass;
import io.apachemod.mod.cache.internal.rules.CachePolicy;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.rules.StoredShape;
import io.apachemod.mod.cache.internal.rules.Validation;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.RemoteStore;
import io.apachemod.mod.cache.internal.store.registry.EnabledStores;
import io.apachemod.mod.cache.internal.tiers.Tiers;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.CredentialHeaders;
import io.apachemod.support.internal.request.ForwardedPrefix;

/**
 * Serves fresh hits before any rule or web filter. All else is left to the inner stage.
 */
final class QuickCacheHandler implements QuickHandlerHook {

	/** A request with an Origin needs its CORS headers from a web filter. */
	private static final List<String> FOR_THE_INNER_STAGE = List.of(HttpHeaders.COOKIE, HttpHeaders.PROXY_AUTHORIZATION,
			HttpHeaders.ORIGIN);

	private final Clock clock;

	/** Rules and web filters may set what a part is made of. */
	private final KeyParts parts;

	private final Tiers tiers;

	QuickCacheHandler(KeyParts parts, Tiers tiers, Clock clock) {
		this.tiers = tiers;
		this.parts = parts;
		this.clock = clock;
	}

	@Override
	public Outcome handleQuickly(Request request) {
		EnabledStores stores = request.config().get(CacheSettings.QUICK_HANDLER) ? EnabledStores.of(request) : null;
		if (stores == null || request.prev() != null || request.user() != null || BackgroundRevalidations.isOne(request)
				|| Bypass.reason(request) != null || request.headersIn().containsAny(FOR_THE_INNER_STAGE)
				|| CredentialHeaders.areIn(request.headersIn(), request.config())
				|| CacheKeys.oddSpelling(request) != null || ForwardedPrefix.isOn(request)
				|| this.parts.areAnyUnder(CachePolicy.of(request.config()).keys())) {
			return Outcome.DECLINED;
		}
		boolean shaped = !CachePolicy.of(request.config()).keys().shape().isWhole();
		List<CircuitBreakerStore> enabled = stores.enabledFor(request);
		StoredBodies bodies = new StoredBodies(request, enabled, stores.memory(), this.tiers, false);
		CacheLookup lookup = new CacheLookup(CacheRequest.unmapped(request), enabled, bodies, this.clock);
		return lookup.search((found) -> {
			CacheLookup.Match match = found.match();
			// What only a user was ever given may lie behind a login
			if (match == null || !match.response().anonymous() || lookup.reuseOf(match) != Reuse.FRESH) {
				return Outcome.DECLINED;
			}
			// A section that is not known yet may count what the server ignores
			if (shaped && !match.entry().key().equals(CacheKeys.of(request, StoredShape.of(match.response())))) {
				return Outcome.DECLINED;
			}
			// Only the filters know the tags of encoded forms, and so whether to fetch
			if (match.store().isRemote() && match.entry().length() > RemoteStore.PART
					&& request.headersIn().containsAny(Validation.CONDITIONS)) {
				return Outcome.DECLINED;
			}
			return bodies.forHit(match, found, (body) -> {
				request.outputFilters().insert();
				ResponseListener.placeFilter(request);
				return new CacheDelivery(request, bodies, this.clock).hit(match, body, null);
			}, () -> Outcome.DECLINED);
		});
	}

}
