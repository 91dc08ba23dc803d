package io.apachemod.mod.cache.internal.store.registry;

import java.util.Map;
import java.util.TreeMap;

import org.springframework.boot.health.contributor.Health;
import org.springframework.boot.health.contributor.HealthIndicator;

import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;

/**
 * Tells how the stores are. Trouble is DEGRADED, which Actuator does not count against
 * the application.
 */
public record StoreHealthIndicator(StoreRegistry stores) implements HealthIndicator {

	@Override
	public Health health() {
		Map<String, String> states = new TreeMap<>();
		this.stores.all()
			.forEach((store) -> states.merge(store.name(), store.state(),
					(one, other) -> one.equals(CircuitBreakerStore.IN_USE) ? other : one));
		return Health.status(states.values().stream().allMatch(CircuitBreakerStore.IN_USE::equals) ? "UP" : "DEGRADED")
			.withDetails(states)
			.build();
	}

}
