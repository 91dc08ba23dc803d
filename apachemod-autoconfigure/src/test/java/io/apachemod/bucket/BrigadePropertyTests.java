package io.apachemod.bucket;

import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Collectors;

import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import reactor.core.publisher.Mono;

import io.apachemod.pool.Pool;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TrackingAllocator;

import static org.assertj.core.api.Assertions.assertThat;

/** Brigades and their reader agree with a plain byte array. */
class BrigadePropertyTests {

	@Property(seed = "1", tries = 300)
	void operationsAgreeWithAByteArray(@ForAll long seed) {
		Random random = new Random(seed);
		Pool loan = Pool.create();
		Brigade brigade = Brigade.of();
		String model = "";
		for (int step = 0; step < 40; step++) {
			String text = lines(random);
			int at = random.nextInt(model.length() + 1);
			switch (random.nextInt(9)) {
				case 0 -> {
					brigade.concat(fragmented(text, random, loan));
					model += text;
				}
				case 1 -> {
					brigade.prepend(fragmented(text, random, loan));
					model = text + model;
				}
				case 2 -> {
					Brigade head = brigade.take(at);
					brigade.addFirst(Bucket.flush())
						.spliceBefore(brigade.first(), fragmented(text, random, loan))
						.prepend(head);
					model = model.substring(0, at) + text + model.substring(at);
				}
				case 3 -> {
					assertThat(brigade.take(at).text()).isEqualTo(model.substring(0, at));
					model = model.substring(at);
				}
				case 4 -> {
					int end = model.indexOf('\n') + 1;
					Brigade line = brigade.takeLine();
					assertThat((line != null) ? line.text() : "").isEqualTo(model.substring(0, end));
					model = model.substring(end);
				}
				case 5 -> {
					Brigade copy = brigade.copy();
					brigade.clear();
					brigade.concat(copy);
				}
				case 6 -> {
					brigade.map((bytes) -> new String(bytes, StandardCharsets.US_ASCII).replace("a", "bb")
						.getBytes(StandardCharsets.US_ASCII));
					model = model.replace("a", "bb");
				}
				case 7 -> {
					for (Bucket bucket : brigade) {
						if (bucket.length() == 0) {
							bucket.remove();
						}
						else {
							bucket.split(random.nextLong(bucket.length() + 1));
						}
					}
				}
				default -> loan.clear();
			}
			assertThat(brigade.text()).isEqualTo(model);
			assertThat(brigade.length()).isEqualTo(model.length());
		}
		loan.destroy();
		assertThat(brigade.text()).isEqualTo(model);
		Safeguards.check();
	}

	@Property(seed = "2", tries = 300)
	void inputModesLoseNoByte(@ForAll long seed) {
		Random random = new Random(seed);
		Pool loan = Pool.create();
		String model = lines(random) + lines(random) + lines(random);
		Brigade source = fragmented(model, random, loan).add(Bucket.eos());
		BrigadeReader reader = new BrigadeReader(() -> Mono.just(Brigade.of(source.first())));
		for (int step = 0; step < 12; step++) {
			int max = 1 + random.nextInt(12);
			int most = Math.min(max, model.length());
			switch (random.nextInt(4)) {
				case 0 -> {
					String read = reader.read(max).block().text();
					assertThat(model).startsWith(read);
					assertThat(read.length()).isBetween(Math.min(1, most), most);
					model = model.substring(read.length());
				}
				case 1 -> {
					int end = (model.indexOf('\n') >= 0) ? Math.min(most, model.indexOf('\n') + 1) : most;
					assertThat(reader.readLine(max).block().text()).isEqualTo(model.substring(0, end));
					model = model.substring(end);
				}
				case 2 -> assertThat(reader.peek(max).block().text()).isEqualTo(model.substring(0, most));
				default -> {
					reader.skipBlankLines().block();
					model = model.replaceFirst("^(\r?\n)+", "");
				}
			}
		}
		Brigade rest = reader.readAll(1000).block();
		assertThat(rest.text()).isEqualTo(model);
		assertThat(rest.hasEos()).isTrue();
		loan.destroy();
		Safeguards.check();
	}

	private static String lines(Random random) {
		return random.ints(random.nextInt(30), 0, 6)
			.mapToObj((index) -> "abc\r\n\n".substring(index, index + 1))
			.collect(Collectors.joining());
	}

	private static Brigade fragmented(String text, Random random, Pool loan) {
		Brigade brigade = Brigade.of();
		for (byte[] bytes : Bodies.fragments(text.getBytes(StandardCharsets.US_ASCII), 6, random.nextLong())) {
			switch (random.nextInt(4)) {
				case 0 -> brigade.add(Bucket.of(bytes));
				case 1 -> brigade.add(Bucket.immortal(ByteBuffer.wrap(bytes))).add(Bucket.flush());
				case 2 -> {
					loan.onEnd(() -> Arrays.fill(bytes, (byte) '#'));
					brigade.add(Bucket.transientOf(ByteBuffer.wrap(bytes), loan));
				}
				default -> brigade.concat(BrigadeCodec.decode(
						TrackingAllocator.buffers().wrap(TrackingAllocator.INSTANCE.heapBuffer().writeBytes(bytes)),
						loan));
			}
		}
		return brigade;
	}

}
