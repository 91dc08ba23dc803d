package io.apachemod.filter;

import java.nio.ByteBuffer;

import org.jspecify.annotations.Nullable;

import io.apachemod.bucket.MetadataBucket;

/**
 * A marker that a cache puts before a body that it keeps. It lets the next filter keep
 * its own result beside that body, so that it works once and not on every hit. The chain
 * drops the marker at any filter that changes the body.
 */
public abstract class Renditions extends MetadataBucket {

	protected Renditions() {
	}

	/** Returns the bytes that were kept under a name, or {@code null}. */
	public abstract @Nullable ByteBuffer get(String name);

	/**
	 * Offers the whole result for this body; the array is taken over. The cache may
	 * decline it.
	 */
	public abstract void put(String name, byte[] bytes);

	/**
	 * Counts a use of what was kept under a name, and returns how many there have been.
	 * Putting it again begins anew.
	 */
	public abstract long countUse(String name);

	/** Returns the size of the largest result that is worth offering. */
	public abstract long limit();

	@Override
	public final String kind() {
		return "RENDITIONS";
	}

}
