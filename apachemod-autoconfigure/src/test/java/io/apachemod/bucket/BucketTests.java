package io.apachemod.bucket;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Collectors;

import org.junit.jupiter.api.Test;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.DataBufferLimitException;
import org.springframework.core.io.buffer.DataBufferUtils;
import org.springframework.core.io.buffer.NettyDataBuffer;

import io.apachemod.pool.Pool;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.TrackingAllocator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

class BucketTests {

	@Test
	void codecSharesTheMemoryBothWays() {
		Pool loan = Pool.create();
		NettyDataBuffer source = TrackingAllocator.buffers()
			.allocateBuffer(8)
			.write("abcdef".getBytes(StandardCharsets.UTF_8));
		source.readPosition(1);
		Brigade brigade = BrigadeCodec.decode(source, loan);
		brigade.take(1).clear();
		DataBuffer sent = BrigadeCodec.join(brigade, TrackingAllocator.buffers());
		source.getNativeBuffer().setByte(2, 'X');
		loan.destroy();
		assertThat(sent.toString(StandardCharsets.UTF_8)).isEqualTo("Xdef");
		assertThat(DataBufferUtils.release(sent)).isTrue();
	}

	@Test
	void streamReleasesEachBufferAsItGoes() {
		Flux<DataBuffer> buffers = Flux.range(0, 100)
			.map((index) -> TrackingAllocator.buffers().allocateBuffer(1).write((byte) 'x'));
		List<Brigade> kept = BrigadeCodec.decode(buffers, Pool.create())
			.doOnNext((brigade) -> assertThat(TrackingAllocator.INSTANCE.liveBuffers()).isLessThan(2))
			.collectList()
			.block();
		assertThat(kept.stream().map(Brigade::text).collect(Collectors.joining())).isEqualTo("x".repeat(100));
		assertThat(kept.get(100).hasEos()).isTrue();
	}

	@Test
	void readingAFileGivesOneBlockAndTheRest() {
		byte[] content = Bodies.bytes(200_000);
		Brigade brigade = Brigade.of(Bucket.file(Bodies.file(".bin", content), 10, 150_000), Bucket.eos());
		brigade.first().split(100_000);
		brigade.first().read().block();
		assertThat(brigade).hasToString("[HEAP(65536) FILE(34464) FILE(50000) EOS]");
		assertThat(brigade.load(150_000).block().flatten()).isEqualTo(Arrays.copyOfRange(content, 10, 150_010));
	}

	@Test
	void fileThatIsShorterThanItsBucketFails() {
		Brigade brigade = Brigade.of(Bucket.file(Bodies.file(".bin", new byte[10]), 0, 11));
		assertThatIllegalStateException().isThrownBy(() -> brigade.load(100).block())
			.withMessageContaining("1 bytes early");
	}

	@Test
	void usersBucketIsReadOnlyAsTheSinkTakesIt() {
		AtomicInteger produced = new AtomicInteger();
		Bucket counting = new LazyBucket(Bucket.UNKNOWN_LENGTH) {
			@Override
			protected Mono<byte[]> nextBlock() {
				return Mono.just(new byte[] { (byte) produced.incrementAndGet() });
			}
		};
		assertThatExceptionOfType(UnsupportedOperationException.class).isThrownBy(() -> counting.split(1));
		Brigade.of(counting)
			.drain((part) -> (part.flatten()[0] < 3) ? Mono.empty() : Mono.never())
			.subscribe()
			.dispose();
		assertThat(produced).hasValue(3);
		assertThatExceptionOfType(DataBufferLimitException.class)
			.isThrownBy(() -> Brigade.of(counting).load(50).block());
	}

	@Test
	void writerGathersAndFlushesOnlyWhenAsked() {
		List<String> passed = new ArrayList<>();
		BrigadeWriter writer = new BrigadeWriter((brigade) -> Mono.fromRunnable(() -> passed.add(brigade.toString())));
		Flux.concat(writer.print("a"), writer.print("b"), writer.flush(), writer.write(new byte[9000]),
				writer.print("c"), writer.end())
			.blockLast();
		assertThat(passed).containsExactly("[HEAP(2) FLUSH]", "[HEAP(9000)]", "[HEAP(1) EOS]");
	}

}
