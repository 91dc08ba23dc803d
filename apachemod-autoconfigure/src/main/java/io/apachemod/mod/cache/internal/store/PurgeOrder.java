package io.apachemod.mod.cache.internal.store;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;

/**
 * A purge that has been made, as it is kept and passed on.
 *
 * @param staleFrom its time, if it is soft
 */
public record PurgeOrder(PurgeCriterion criterion, @Nullable Instant staleFrom) {

	public static final PurgeOrder EVERYTHING = new PurgeOrder(new PurgeCriterion(PurgeCriterion.Kind.PREFIX, "/"),
			null);

	public static PurgeOrder of(Purge purge, Instant now) {
		return new PurgeOrder(Purges.criterionOf(purge), purge.isSoft() ? now : null);
	}

	public Purge purge() {
		Purge purge = Purges.of(this.criterion);
		return (this.staleFrom != null) ? purge.soft() : purge;
	}

	/**
	 * Returns this order for an instance other than its maker, whose keys may have other
	 * parts and shapes, and whose clock may be behind.
	 */
	public PurgeOrder adapted(boolean parts, boolean shapes, Instant now) {
		PurgeCriterion shaped = shapes ? this.criterion.inAnyShape() : this.criterion;
		return new PurgeOrder(parts ? shaped.widened() : shaped,
				(this.staleFrom != null && this.staleFrom.isAfter(now)) ? now : this.staleFrom);
	}

}
