package io.apachemod.testing;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Policy;

import org.springframework.test.util.ReflectionTestUtils;

/** Reads the bounds of a cache that is too costly to fill, or shared by all tests. */
public final class Memos {

	private Memos() {
	}

	/** The owner of a static field is its class. */
	public static Policy<?, ?> policy(Object owner, String field) {
		Object cache = (owner instanceof Class<?> type) ? ReflectionTestUtils.getField(type, field)
				: ReflectionTestUtils.getField(owner, field);
		return ((Cache<?, ?>) cache).policy();
	}

	public static long capacity(Object owner, String field) {
		return policy(owner, field).eviction().orElseThrow().getMaximum();
	}

}
