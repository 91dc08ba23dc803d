package io.apachemod.bucket;

import java.nio.ByteBuffer;

/**
 * A marker in a stream, of length zero. Extend it to tell a filter further down something
 * at an exact place.
 */
public abstract non-sealed class MetadataBucket extends Bucket {

	protected MetadataBucket() {
	}

	@Override
	public final long length() {
		return 0;
	}

	@Override
	public final ByteBuffer bytes() {
		return ByteBuffer.allocate(0).asReadOnlyBuffer();
	}

}
