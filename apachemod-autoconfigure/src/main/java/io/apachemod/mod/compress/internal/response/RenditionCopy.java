package io.apachemod.mod.compress.internal.response;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicLong;

import io.apachemod.filter.Renditions;

/**
 * Gathers an encoded stream for the cache. All copies share one limit, or every slow
 * client would hold as much. One that is given up is made again by a later hit.
 */
final class RenditionCopy {

	private static final AtomicLong gatheredByAll = new AtomicLong();

	private final Renditions renditions;

	private final List<byte[]> parts = new ArrayList<>();

	private int length;

	private boolean open = true;

	RenditionCopy(Renditions renditions) {
		this.renditions = renditions;
	}

	synchronized void add(byte[] bytes) {
		if (!this.open) {
			return;
		}
		this.parts.add(bytes.clone());
		this.length += bytes.length;
		if (gatheredByAll.addAndGet(bytes.length) > this.renditions.limit()) {
			drop();
		}
	}

	synchronized void store(String coding) {
		if (this.open) {
			ByteBuffer whole = ByteBuffer.allocate(this.length);
			this.parts.forEach(whole::put);
			drop();
			this.renditions.put(coding, whole.array());
		}
	}

	synchronized void drop() {
		gatheredByAll.addAndGet(-this.length);
		this.length = 0;
		this.parts.clear();
		this.open = false;
	}

}
