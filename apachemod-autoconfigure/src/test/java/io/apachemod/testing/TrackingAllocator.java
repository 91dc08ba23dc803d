package io.apachemod.testing;

import java.util.Arrays;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;

import io.netty.buffer.AbstractByteBufAllocator;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.UnpooledDirectByteBuf;
import io.netty.buffer.UnpooledHeapByteBuf;

import org.springframework.core.io.buffer.NettyDataBufferFactory;

/**
 * Knows every buffer that is not released, and wipes the heap ones that are, so that a
 * late reader gets wrong bytes.
 */
public final class TrackingAllocator extends AbstractByteBufAllocator {

	public static final TrackingAllocator INSTANCE = new TrackingAllocator();

	private final Map<ByteBuf, Throwable> live = Collections.synchronizedMap(new IdentityHashMap<>());

	private TrackingAllocator() {
		super(true);
	}

	public static NettyDataBufferFactory buffers() {
		return new NettyDataBufferFactory(INSTANCE);
	}

	@Override
	protected ByteBuf newHeapBuffer(int initialCapacity, int maxCapacity) {
		return track(new UnpooledHeapByteBuf(this, initialCapacity, maxCapacity) {
			@Override
			protected void deallocate() {
				TrackingAllocator.this.live.remove(this);
				super.deallocate();
			}

			@Override
			protected void freeArray(byte[] array) {
				Arrays.fill(array, (byte) '#');
			}
		});
	}

	@Override
	protected ByteBuf newDirectBuffer(int initialCapacity, int maxCapacity) {
		return track(new UnpooledDirectByteBuf(this, initialCapacity, maxCapacity) {
			@Override
			protected void deallocate() {
				TrackingAllocator.this.live.remove(this);
				super.deallocate();
			}
		});
	}

	private ByteBuf track(ByteBuf buffer) {
		this.live.put(buffer, new Throwable("Allocated here"));
		return buffer;
	}

	@Override
	public boolean isDirectBufferPooled() {
		return true;
	}

	public int liveBuffers() {
		return this.live.size();
	}

	void assertNoLeak() {
		synchronized (this.live) {
			if (!this.live.isEmpty()) {
				throw new AssertionError(this.live.size() + " buffers were not released",
						this.live.values().iterator().next());
			}
		}
	}

	void forget() {
		this.live.clear();
	}

}
