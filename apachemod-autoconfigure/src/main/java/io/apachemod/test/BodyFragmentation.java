package io.apachemod.test;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.function.IntSupplier;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
import io.apachemod.bucket.Bucket;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * One way to cut up a body, as views of it. They are the same in every run, so a failure
 * repeats.
 */
record BodyFragmentation(String name, List<ByteBuffer> pieces, Shape shape) {

	private static final int MOST_PIECES = 4096;

	private static final int SINGLE_CUTS = 64;

	private static final int RANDOM_ROUNDS = 8;

	/** The first is the whole body. */
	static List<BodyFragmentation> ofRequest(byte[] body) {
		List<BodyFragmentation> all = new ArrayList<>();
		all.add(new BodyFragmentation("whole", List.of(ByteBuffer.wrap(body)), Shape.ONE_BRIGADE));
		int least = 1 + body.length / MOST_PIECES;
		all.add(new BodyFragmentation("in pieces of " + least, cut(body, () -> least), Shape.BRIGADES));
		for (int at = 1; at < body.length; at += 1 + body.length / SINGLE_CUTS) {
			all.add(new BodyFragmentation("in two pieces, cut at byte " + at,
					List.of(ByteBuffer.wrap(body, 0, at), ByteBuffer.wrap(body, at, body.length - at)),
					Shape.BRIGADES));
		}
		addRandom(all, body, Shape.BRIGADES, "");
		return all;
	}

	static List<BodyFragmentation> ofResponse(byte[] body) {
		List<BodyFragmentation> all = ofRequest(body);
		addRandom(all, body, Shape.FLUSHED_BRIGADES, ", each with a FLUSH");
		addRandom(all, body, Shape.ONE_BRIGADE, ", all in one brigade");
		all.add(new BodyFragmentation("as a file", List.of(ByteBuffer.wrap(body)), Shape.FILE));
		return all;
	}

	private static void addRandom(List<BodyFragmentation> all, byte[] body, Shape shape, String remark) {
		for (int round = 1; round <= RANDOM_ROUNDS; round++) {
			Random random = new Random(round);
			int most = (1 + body.length / MOST_PIECES) << round;
			all.add(new BodyFragmentation("in pieces of 0 to " + most + remark,
					cut(body, () -> random.nextInt(most + 1)), shape));
		}
	}

	private static List<ByteBuffer> cut(byte[] body, IntSupplier sizes) {
		List<ByteBuffer> pieces = new ArrayList<>();
		int start = 0;
		while (start < body.length) {
			int end = Math.min(body.length, start + sizes.getAsInt());
			pieces.add(ByteBuffer.wrap(body, start, end - start));
			start = end;
		}
		return pieces;
	}

	Flux<DataBuffer> buffers(WatchedBuffers lender) {
		return Flux.fromIterable(this.pieces).map(lender::lend);
	}

	/** Writes the body as a handler does, in buffers that are only lent. */
	Mono<Void> send(Request request, WatchedBuffers lender) {
		Pool pool = request.pool();
		Flux<Brigade> brigades = switch (this.shape) {
			case BRIGADES -> BrigadeCodec.decode(buffers(lender), pool)
				.map((brigade) -> (brigade.length() == 0 && !brigade.hasEos()) ? Brigade.of() : brigade);
			case FLUSHED_BRIGADES -> BrigadeCodec.decode(buffers(lender), pool)
				.map((brigade) -> brigade.hasEos() ? brigade : brigade.add(Bucket.flush()));
			case ONE_BRIGADE -> buffers(lender).map((buffer) -> BrigadeCodec.decode(buffer, pool))
				.reduce(Brigade.of(), Brigade::concat)
				.map((brigade) -> brigade.add(Bucket.eos()))
				.flux();
			case FILE -> pool.blocking(() -> Brigade.of(file(pool), Bucket.eos())).flux();
		};
		return brigades.concatMap(request.output()::pass, 0).then();
	}

	private Bucket file(Pool pool) throws IOException {
		byte[] body = this.pieces.get(0).array();
		Path file = Files.createTempFile("apachemod", ".body");
		pool.onEnd(() -> Files.delete(file));
		return Bucket.file(Files.write(file, body), 0, body.length);
	}

	enum Shape {

		BRIGADES, FLUSHED_BRIGADES, ONE_BRIGADE, FILE

	}

}
