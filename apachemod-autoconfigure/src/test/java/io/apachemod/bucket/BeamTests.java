package io.apachemod.bucket;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;

import org.junit.jupiter.api.Test;
import reactor.test.StepVerifier;

import io.apachemod.pool.Pool;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

class BeamTests {

	@Test
	void senderWaitsPastTheLimitAndBucketsMoveAsTheyAre() {
		List<String> events = new ArrayList<>();
		Beam beam = new Beam(200, Duration.ZERO, new Beam.Listener() {

			@Override
			public void sent(long bytes) {
				events.add("sent " + bytes);
			}

			@Override
			public void wasEmpty() {
				events.add("was empty");
			}

			@Override
			public void received(long bytes) {
				events.add("received " + bytes);
			}

			@Override
			public void consumed(long bytes) {
				events.add("consumed " + bytes);
			}

		});
		Bucket first = Bucket.of(new byte[200]);
		assertThat(beam.pass(Brigade.of(first)).toFuture()).isDone();
		CompletableFuture<Void> waiting = beam.pass(Brigade.of(Bucket.of("x"))).toFuture();
		assertThat(waiting).isNotDone();
		assertThat(beam.receive().block().first()).isSameAs(first);
		assertThat(waiting).isCompleted();
		CompletableFuture<Brigade> end = beam.receive().toFuture();
		assertThat(events).containsExactly("sent 200", "was empty", "sent 1", "received 201", "consumed 201");
		beam.close();
		assertThat(end.join().hasEos()).isTrue();
		assertThatIllegalStateException().isThrownBy(beam.pass(Brigade.of(Bucket.of("late")))::block);
	}

	@Test
	void abortFailsBothEnds() {
		Beam beam = new Beam(0);
		CompletableFuture<Void> sender = beam.pass(Brigade.of(Bucket.of("x"))).toFuture();
		beam.abort(new IllegalStateException("gone"));
		beam.close();
		assertThat(sender).isCompletedExceptionally();
		assertThatThrownBy(beam.inputStream()::read).isInstanceOf(IOException.class).hasRootCauseMessage("gone");
	}

	@Test
	void waitThatTimesOutAbortsTheBeam() {
		Beam beam = new Beam(0, Duration.ofHours(1), new Beam.Listener() {
		});
		StepVerifier.withVirtualTime(beam::receive).thenAwait(Duration.ofHours(1)).verifyError(TimeoutException.class);
		StepVerifier.create(beam.pass(Brigade.of())).verifyError(TimeoutException.class);
	}

	@Test
	void blockingEndsCarryAStreamBetweenThreads() throws IOException {
		Beam beam = new Beam(1000);
		CompletableFuture<Void> writer = CompletableFuture.runAsync(() -> {
			try (OutputStream out = beam.outputStream()) {
				for (byte[] piece : Bodies.fragments(Bodies.bytes(2_000_000), 100_000, 1)) {
					out.write(piece);
				}
			}
			catch (IOException ex) {
				beam.abort(ex);
			}
			beam.close();
		});
		assertThat(beam.inputStream().readAllBytes()).isEqualTo(Bodies.bytes(2_000_000));
		writer.join();
	}

	@Test
	void pipeIsReadABlockAtATimeAndClosedAtItsEnd() {
		Pool pool = Pool.create();
		AtomicBoolean closed = new AtomicBoolean();
		Bucket pipe = Bucket.pipe(new ByteArrayInputStream(Bodies.bytes(50_000)) {

			@Override
			public void close() {
				closed.set(true);
			}

		}, pool);
		Brigade brigade = Brigade.of(pipe);
		assertThatExceptionOfType(UnsupportedOperationException.class).isThrownBy(() -> pipe.split(1));
		pipe.read().block();
		assertThat(brigade).hasToString("[HEAP(16384) PIPE(?)]");
		assertThat(brigade.load(50_000).block().flatten()).isEqualTo(Bodies.bytes(50_000));
		Eventually.holds(() -> assertThat(closed).isTrue());
		pool.destroy();
	}

}
