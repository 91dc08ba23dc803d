package io.apachemod.mod.compress.internal.coding;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import reactor.core.scheduler.Scheduler;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

class CodingRegistryTests {

	@Test
	void encodingPastThoseThatWaitIsRefused() {
		CompletableFuture<Void> gate = new CompletableFuture<>();
		try (CodingRegistry codings = new CodingRegistry(List.of())) {
			// All on one thread, whose limit it is
			Scheduler.Worker worker = codings.workers().createWorker();
			AtomicInteger taken = new AtomicInteger();
			assertThatExceptionOfType(RejectedExecutionException.class).isThrownBy(() -> {
				while (taken.get() < 200_000) {
					worker.schedule(gate::join);
					taken.incrementAndGet();
				}
			});
			assertThat(taken).hasValueBetween(100_000, 100_001);
		}
		finally {
			gate.complete(null);
		}
	}

}
