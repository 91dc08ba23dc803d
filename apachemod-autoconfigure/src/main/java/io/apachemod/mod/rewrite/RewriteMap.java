package io.apachemod.mod.rewrite;

import org.jspecify.annotations.Nullable;

/**
 * A map for rewrite rules. A bean of this type is the map of its own name, as in
 * <code>${beanName:key|default}</code>.
 */
@FunctionalInterface
public interface RewriteMap {

	/**
	 * Returns the value for a key, or {@code null}. It is called off the event loop
	 * unless {@link #blocks()} says no.
	 */
	@Nullable String lookUp(String key);

	/** Tells whether a lookup may block. */
	default boolean blocks() {
		return true;
	}

}
