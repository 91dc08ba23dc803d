package io.apachemod.mod.cache.internal.tiers;

import java.time.Clock;

import io.apachemod.mod.cache.internal.quota.UserQuotas;
import io.apachemod.support.internal.response.CodingForecast;

/** What all requests share for moving entries between stores. */
public record Tiers(StoreChanges changes, ForwardCopies copies, UserQuotas quotas, CodingForecast forecast) {

	public Tiers(CodingForecast forecast, Clock clock) {
		this(new StoreChanges(), new ForwardCopies(), new UserQuotas(clock), forecast);
	}

}
