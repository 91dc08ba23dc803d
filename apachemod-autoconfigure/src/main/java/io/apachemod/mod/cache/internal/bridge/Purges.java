package io.apachemod.mod.cache.internal.bridge;

import java.util.Objects;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;

/**
 * Creates a {@link Purge} of one key, and reads its criterion, which users do not see.
 */
public final class Purges {

	private static volatile @Nullable Function<PurgeCriterion, Purge> constructor;

	private static volatile @Nullable Function<Purge, PurgeCriterion> criterion;

	private Purges() {
	}

	/** Is called by {@link Purge} as its class is initialised. */
	public static void install(Function<PurgeCriterion, Purge> constructor, Function<Purge, PurgeCriterion> criterion) {
		Purges.criterion = criterion;
		Purges.constructor = constructor;
	}

	/** Matches a key as it stands, where {@link Purge#url} would normalise it. */
	public static Purge ofKey(String key) {
		return of(new PurgeCriterion(PurgeCriterion.Kind.URL, key));
	}

	public static Purge of(PurgeCriterion criterion) {
		if (constructor == null) {
			// Any call initialises the class, and this one needs no reflection
			Purge.prefix("/");
		}
		return Objects.requireNonNull(constructor).apply(criterion);
	}

	/** Returns a purge that matches all keys of its URL. */
	public static Purge widened(Purge purge) {
		return with(purge, criterionOf(purge).widened());
	}

	/** Returns a purge that matches its URL in any shape. */
	public static Purge inAnyShape(Purge purge) {
		return with(purge, criterionOf(purge).inAnyShape());
	}

	private static Purge with(Purge purge, PurgeCriterion other) {
		Purge changed = Objects.requireNonNull(constructor).apply(other);
		return purge.isSoft() ? changed.soft() : changed;
	}

	public static PurgeCriterion criterionOf(Purge purge) {
		return Objects.requireNonNull(criterion).apply(purge);
	}

}
