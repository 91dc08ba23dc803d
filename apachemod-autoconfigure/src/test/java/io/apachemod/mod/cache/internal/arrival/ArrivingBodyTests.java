package io.apachemod.mod.cache.internal.arrival;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.testing.Bodies;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Timers;

import static org.assertj.core.api.Assertions.assertThat;

class ArrivingBodyTests {

	private static final int MEMORY = 256 * 1024;

	private final ArrivalBudget budget = new ArrivalBudget(MEMORY, 1 << 20);

	private final byte[] bytes = Bodies.bytes(3_000_000);

	@AfterEach
	void nothingIsHeld() {
		Eventually.holds(() -> assertThat(this.budget.inUse()).isZero());
	}

	private CompletableFuture<Void> write(ArrivingBody body) {
		return Flux.fromIterable(Bodies.fragments(this.bytes, 100_000, 1)).concatMap((fragment) -> {
			body.write(Brigade.of(Bucket.of(fragment)));
			return body.room();
		}).then(Mono.<Void>fromRunnable(() -> body.write(Brigade.of(Bucket.eos())))).toFuture();
	}

	private CompletableFuture<byte[]> read(ArrivingBody.Reader reader) {
		ByteBuffer all = ByteBuffer.allocate(this.bytes.length);
		return Mono.defer(() -> reader.read(all.position(), all.limit(), Long.MAX_VALUE))
			.flatMap((piece) -> piece.hasRemaining() ? Mono.just(all.put(piece)).then() : reader.awaitWrite())
			.repeat(all::hasRemaining)
			.doFinally((signal) -> reader.close())
			.then(Mono.fromSupplier(all::array))
			.toFuture();
	}

	@Test
	void openBodyWaitsForNobodyAndKeepsLittleInMemory(@TempDir Path directory) {
		ArrivingBody body = new ArrivingBody(this.budget, directory);
		ArrivingBody.Reader early = body.join();
		write(body).join();
		assertThat(this.budget.inUse()).isLessThanOrEqualTo(MEMORY);
		ArrivingBody.Reader late = body.join();
		body.close();
		assertThat(body.join()).isNull();
		assertThat(List.of(read(early).join(), read(late).join())).allMatch((all) -> Arrays.equals(all, this.bytes));
		assertThat(directory).isEmptyDirectory();
	}

	@Test
	void closedBodyGoesAtThePaceOfItsOnlyReader(@TempDir Path directory) {
		ArrivingBody body = new ArrivingBody(this.budget, directory);
		ArrivingBody.Reader reader = body.join();
		body.close();
		CompletableFuture<Void> written = write(body);
		assertThat(body.lengthSoFar()).isLessThan(MEMORY);
		assertThat(read(reader).join()).isEqualTo(this.bytes);
		written.join();
	}

	@ParameterizedTest
	@ValueSource(strings = { "", "missing" })
	void withNoRoomLeftTheSlowestSetsThePace(String name, @TempDir Path directory) {
		ArrivingBody body = new ArrivingBody(this.budget, directory.resolve(name));
		List<ArrivingBody.Reader> readers = List.of(body.join(), body.join());
		body.close();
		CompletableFuture<byte[]> fast = read(readers.get(0));
		CompletableFuture<Void> written = write(body);
		Eventually.holds(() -> assertThat(this.budget.inUse()).isGreaterThan(name.isEmpty() ? 1 << 20 : MEMORY));
		assertThat(body.lengthSoFar()).isLessThan(2_000_000);
		assertThat(read(readers.get(1)).join()).isEqualTo(this.bytes);
		assertThat(fast.join()).isEqualTo(this.bytes);
		written.join();
	}

	@Test
	void readerThatHoldsUpTheOthersIsBrokenOffAtLast(@TempDir Path directory) {
		ArrivingBody body = new ArrivingBody(this.budget, directory);
		ArrivingBody.Reader stalled = body.join();
		CompletableFuture<byte[]> fast = read(body.join());
		body.close();
		try (Timers timers = new Timers()) {
			CompletableFuture<Void> written = write(body);
			timers.runOut(Duration.ofSeconds(30));
			written.join();
		}
		assertThat(fast.join()).isEqualTo(this.bytes);
		assertThat(read(stalled)).isCompletedExceptionally();
	}

}
