package io.apachemod.bucket;

import java.io.InputStream;
import java.util.Arrays;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import io.apachemod.pool.Cleanup;
import io.apachemod.pool.Pool;

/** What a blocking stream has yet to give. */
final class PipeBucket extends LazyBucket {

	private static final int BLOCK_SIZE = 16 * 1024;

	private final InputStream source;

	private final Pool pool;

	private final Cleanup closer;

	PipeBucket(InputStream source, Pool pool) {
		super(UNKNOWN_LENGTH);
		this.source = source;
		this.pool = pool;
		// Closing can block too
		this.closer = pool.onEnd(() -> Mono.fromCallable(() -> {
			source.close();
			return source;
		}).subscribeOn(Schedulers.boundedElastic()).subscribe());
	}

	@Override
	public String kind() {
		return "PIPE";
	}

	@Override
	protected Mono<byte[]> nextBlock() {
		return this.pool.blocking(() -> {
			byte[] block = new byte[BLOCK_SIZE];
			int count = this.source.read(block);
			return (count < 0) ? null : (count == block.length) ? block : Arrays.copyOf(block, count);
		});
	}

	@Override
	void discard() {
		super.discard();
		this.closer.run();
	}

}
