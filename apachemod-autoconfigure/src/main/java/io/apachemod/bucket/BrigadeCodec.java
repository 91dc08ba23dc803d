package io.apachemod.bucket;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

import org.jspecify.annotations.Nullable;
import org.reactivestreams.Publisher;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferFactory;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.DefaultDataBuffer;
import org.springframework.util.Assert;

import io.apachemod.pool.Pool;

/**
 * Turns {@link DataBuffer}s into brigades and back, without copying the bytes.
 */
public final class BrigadeCodec {

	private BrigadeCodec() {
	}

	/**
	 * Wraps a buffer. It is released when the pool ends, or at once if the pool is
	 * destroyed.
	 * @throws IllegalStateException if the pool is destroyed
	 */
	public static Brigade decode(DataBuffer buffer, Pool loan) {
		Brigade brigade = Brigade.of();
		List<MemoryBlock> blocks = new ArrayList<>(1);
		int index = buffer.readPosition();
		try (DataBuffer.ByteBufferIterator parts = buffer.readableByteBuffers()) {
			while (parts.hasNext()) {
				ByteBuffer part = parts.next().slice();
				MemoryBlock block = (buffer instanceof DefaultDataBuffer) ? MemoryBlock.owned(part, "HEAP")
						: MemoryBlock.lent(part, buffer, index);
				index += part.limit();
				blocks.add(block);
				brigade.add(new MemoryBucket(block));
			}
		}
		loan.onEnd(() -> {
			blocks.forEach(MemoryBlock::endLoan);
			DataBufferUtils.release(buffer);
		});
		return brigade;
	}

	/**
	 * Wraps each buffer of a stream, and ends with a brigade of EOS. A buffer is released
	 * when the next one arrives, and with the pool at the latest.
	 */
	public static Flux<Brigade> decode(Publisher<? extends DataBuffer> buffers, Pool pool) {
		return Flux.using(pool::subpool, (loan) -> Flux.from(buffers).map((buffer) -> {
			loan.clear();
			return decode(buffer, loan);
		}), Pool::destroy)
			.concatWith(Mono.fromSupplier(() -> Brigade.of(Bucket.eos())))
			.doOnDiscard(DataBuffer.class, BrigadeCodec::release);
	}

	/**
	 * Empties a brigade into buffers, which the subscriber releases. Lazy buckets are
	 * read on demand. An error bucket fails the stream with a
	 * {@link BrokenStreamException}; other metadata is left out.
	 */
	public static Flux<DataBuffer> encode(Brigade brigade, DataBufferFactory factory) {
		Flux<DataBuffer> buffers = brigade.isInMemory() ? encodeReady(brigade, factory)
				: Mono.defer(brigade::takeReady)
					.repeat(() -> !brigade.isEmpty())
					.concatMap((ready) -> encodeReady(ready, factory), 0);
		return buffers.doOnDiscard(DataBuffer.class, BrigadeCodec::release);
	}

	/** Empties a brigade that is in memory into one buffer, which the caller releases. */
	public static DataBuffer join(Brigade brigade, DataBufferFactory factory) {
		Assert.isTrue(brigade.isInMemory(), "The brigade must be in memory");
		if (brigade.find(ErrorBucket.class::isInstance) instanceof ErrorBucket error) {
			throw new BrokenStreamException(error.status());
		}
		List<DataBuffer> buffers = new ArrayList<>(1);
		for (DataBuffer next = nextBuffer(brigade, factory); next != null; next = nextBuffer(brigade, factory)) {
			buffers.add(next);
		}
		return switch (buffers.size()) {
			case 0 -> factory.wrap(new byte[0]);
			case 1 -> buffers.get(0);
			default -> factory.join(buffers);
		};
	}

	/** A method reference would bind to a superclass that Framework 7.0 lacks. */
	private static void release(DataBuffer buffer) {
		DataBufferUtils.release(buffer);
	}

	private static Flux<DataBuffer> encodeReady(Brigade brigade, DataBufferFactory factory) {
		return Flux.<DataBuffer>generate((sink) -> {
			DataBuffer buffer = nextBuffer(brigade, factory);
			if (buffer != null) {
				sink.next(buffer);
			}
			if (brigade.isEmpty()) {
				sink.complete();
			}
		}).hide();
	}

	private static @Nullable DataBuffer nextBuffer(Brigade brigade, DataBufferFactory factory) {
		for (Bucket bucket : brigade) {
			if (bucket instanceof MemoryBucket memory && memory.length() > 0) {
				return memory.toDataBuffer(factory);
			}
			if (bucket instanceof ErrorBucket error) {
				throw new BrokenStreamException(error.status());
			}
			bucket.discard();
		}
		return null;
	}

}
