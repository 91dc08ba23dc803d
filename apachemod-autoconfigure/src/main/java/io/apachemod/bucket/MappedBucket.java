package io.apachemod.bucket;

import java.util.function.UnaryOperator;

import reactor.core.publisher.Mono;

/** A bucket that is changed by a function as it is read. */
final class MappedBucket extends LazyBucket {

	private final Brigade source;

	private final UnaryOperator<byte[]> mapper;

	MappedBucket(Bucket source, UnaryOperator<byte[]> mapper) {
		super(UNKNOWN_LENGTH);
		this.source = Brigade.of(source);
		this.mapper = mapper;
	}

	@Override
	protected Mono<byte[]> nextBlock() {
		Bucket first = this.source.first();
		if (first == null) {
			return Mono.empty();
		}
		return first.read().map((block) -> {
			byte[] bytes = ((MemoryBucket) block).toByteArray();
			block.discard();
			return (bytes.length > 0) ? this.mapper.apply(bytes) : bytes;
		});
	}

	@Override
	void discard() {
		super.discard();
		this.source.clear();
	}

}
