package io.apachemod.pool;

import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;

/**
 * The typed key of a {@link Pool} attribute. Keys are compared by identity, so keep each
 * in a constant.
 *
 * @param <T> the type of the attribute
 */
public final class PoolKey<T> {

	private final String name;

	private final @Nullable Consumer<? super T> cleanup;

	private PoolKey(String name, @Nullable Consumer<? super T> cleanup) {
		this.name = name;
		this.cleanup = cleanup;
	}

	/** Creates a key. The name is for people only. */
	public static <T> PoolKey<T> of(String name) {
		return new PoolKey<>(name, null);
	}

	/**
	 * Creates a key whose every value, a replaced one too, is given to {@code cleanup}
	 * when the pool ends.
	 */
	public static <T> PoolKey<T> of(String name, Consumer<? super T> cleanup) {
		return new PoolKey<>(name, cleanup);
	}

	@Nullable Consumer<? super T> cleanup() {
		return this.cleanup;
	}

	@Override
	public String toString() {
		return this.name;
	}

}
