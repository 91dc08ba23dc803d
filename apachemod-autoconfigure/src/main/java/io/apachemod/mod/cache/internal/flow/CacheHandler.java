package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.http.HttpMethod;

import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.internal.arrival.ArrivalBudget;
import io.apachemod.mod.cache.internal.key.KeyParts;
import io.apachemod.mod.cache.internal.rules.Bypass;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.registry.EnabledStores;
import io.apachemod.mod.cache.internal.tiers.Tiers;
import io.apachemod.request.Request;

/**
 * Sorts requests into those that the {@link CacheStateMachine cache may answer}, those
 * that change it, and the rest.
 */
final class CacheHandler implements HandlerHook {

	private static final Set<HttpMethod> SAFE = Set.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.OPTIONS,
			HttpMethod.TRACE);

	private static final Log logger = LogFactory.getLog(CacheHandler.class);

	private final HttpCache purger;

	private final KeyParts parts;

	/** One message for each bean at most. */
	private final Set<String> warned = ConcurrentHashMap.newKeySet();

	private final PendingResponses pending;

	private final BackgroundRevalidations background = new BackgroundRevalidations();

	private final ArrivalBudget budget;

	private final Tiers tiers;

	private final Clock clock;

	CacheHandler(HttpCache purger, KeyParts parts, PendingResponses pending, ArrivalBudget budget, Tiers tiers,
			Clock clock) {
		this.purger = purger;
		this.parts = parts;
		this.pending = pending;
		this.tiers = tiers;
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
			return pass(request, bypass);
		}
		CacheRequest cacheRequest;
		try {
			cacheRequest = CacheRequest.mapped(request, this.parts);
		}
		catch (KeyParts.FailedException ex) {
			String message = String.valueOf(ex.getMessage());
			request.trace("cache", message);
			if (this.warned.add(message)) {
				logger.warn(message + ". Further failures are logged at the debug level", ex.getCause());
			}
			else {
				logger.debug(message, ex.getCause());
			}
			return pass(request, ForwardReason.BYPASS);
		}
		if (!cacheRequest.shape().isWhole()) {
			// An .htaccess file is not known at start-up
			this.purger.expectShapes();
		}
		StoredBodies bodies = new StoredBodies(request, enabled, stores.memory(), this.tiers, true);
		return new CacheStateMachine(cacheRequest, new CacheLookup(cacheRequest, enabled, bodies, this.clock),
				new CacheLock(cacheRequest, this.pending, this.clock), new CacheDelivery(request, bodies, this.clock),
				this.background, this.budget, this.tiers, this.clock)
			.start();
	}

	private static Outcome pass(Request request, ForwardReason reason) {
		ResponseListener report = () -> {
			CacheStatus.forwarded(request, reason, null);
			return OutputFilter.PASS;
		};
		return report.listenTo(request);
	}

}
