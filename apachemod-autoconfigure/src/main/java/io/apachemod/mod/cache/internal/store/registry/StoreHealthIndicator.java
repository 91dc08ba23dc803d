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
		// While the link is not up, the Redis store is left out
		Health.Builder health = Health
			.status(states.values().stream().allMatch(CircuitBreakerStore.IN_USE::equals) ? "UP" : "DEGRADED")
			.withDetails(states);
		this.stores.links().worst().ifPresent((link) -> {
			Map<String, Object> details = new TreeMap<>(Map.of("state", link.state(), "unsentPurges", link.unsent()));
			if (!Double.isNaN(link.age())) {
				details.put("secondsSinceCheck", link.age());
			}
			health.withDetail("link", details);
		});
		return health.build();
	}

}
