package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.util.List;
import java.util.Set;

import org.springframework.http.HttpMethod;

import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.internal.arrival.ArrivalBudget;
import io.apachemod.mod.cache.internal.quota.UserQuotas;
import io.apachemod.mod.cache.internal.rules.Bypass;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.registry.EnabledStores;
import io.apachemod.request.Request;

/**
 * Sorts requests into those that the {@link CacheStateMachine cache may answer}, those
 * that change it, and the rest.
 */
final class CacheHandler implements HandlerHook {

	private static final Set<HttpMethod> SAFE = Set.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.OPTIONS,
			HttpMethod.TRACE);

	private final CachePurger purger;

	private final PendingResponses pending;

	private final BackgroundRevalidations background = new BackgroundRevalidations();

	private final ArrivalBudget budget;

	private final UserQuotas quotas;

	private final Clock clock;

	CacheHandler(CachePurger purger, PendingResponses pending, ArrivalBudget budget, Clock clock) {
		this.purger = purger;
		this.pending = pending;
		this.quotas = new UserQuotas(clock);
		this.budget = budget;
		this.clock = clock;
	}

	@Override
	public Outcome handle(Request request) {
		EnabledStores stores = EnabledStores.of(request);
		// A status at this point is that of an error document, which is not the
		// resource's own
		if (stores == null || request.main() != null || request.status() != 200) {
			return Outcome.DECLINED;
		}
		List<CircuitBreakerStore> enabled = stores.enabledFor(request);
		if (!SAFE.contains(request.method())) {
			ResponseListener.placeFilter(request);
			return new Invalidation(request, this.purger, !enabled.isEmpty()).listenTo(request);
		}
		if (enabled.isEmpty()) {
			request.trace("cache", "Passed: no CacheEnable holds here, or a CacheDisable does");
			return Outcome.DECLINED;
		}
		ResponseListener.placeFilter(request);
		ForwardReason bypass = Bypass.reason(request);
		if (bypass != null) {
			ResponseListener report = () -> {
				CacheStatus.forwarded(request, bypass, null);
				return OutputFilter.PASS;
			};
			return report.listenTo(request);
		}
		CacheRequest cacheRequest = CacheRequest.mapped(request);
		return new CacheStateMachine(cacheRequest, new CacheLookup(cacheRequest, enabled, this.clock),
				new CacheLock(cacheRequest, this.pending, this.clock),
				new CacheDelivery(request, stores.memory(), this.clock), this.background, this.budget, this.quotas,
				this.clock)
			.start();
	}

}
