package io.apachemod.support.internal.threads;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;

import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatExceptionOfType;

class SharedLookupsTests {

	private final SharedLookups<Integer, String> lookups = new SharedLookups<>("test-lookups");

	private final CompletableFuture<String> answer = new CompletableFuture<>();

	private final AtomicInteger calls = new AtomicInteger();

	private CompletableFuture<String> hung(int key) {
		return this.lookups.find(key, () -> {
			this.calls.incrementAndGet();
			return this.answer.get();
		}).toFuture();
	}

	@AfterEach
	void letGo() {
		this.answer.complete("late");
	}

	@Test
	void keyThatHangsCostsOneCallAndHoldsUpNoOther() {
		List<CompletableFuture<String>> waiters = IntStream.range(0, 2000).mapToObj((i) -> hung(1)).toList();
		assertThatExceptionOfType(CompletionException.class).isThrownBy(hung(1)::join)
			.withCauseInstanceOf(RejectedExecutionException.class);
		assertThat(this.lookups.find(2, () -> "other").block()).isEqualTo("other");
		waiters.get(0).cancel(true);
		CompletableFuture<String> inItsPlace = hung(1);
		letGo();
		assertThat(List.of(inItsPlace.join(), waiters.get(1999).join())).containsOnly("late");
		assertThat(this.calls).hasValue(1);
		assertThat(this.lookups.find(1, () -> "anew").block()).isEqualTo("anew");
	}

	@Test
	void threadsAndQueueAreBounded() {
		assertThat(IntStream.range(0, 1100).mapToObj(this::hung).filter(CompletableFuture::isCompletedExceptionally))
			.hasSize(1100 - 64 - 1000);
	}

}
