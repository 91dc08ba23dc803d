package io.apachemod.mod.log;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.ExtendWith;
import reactor.core.scheduler.Schedulers;

import org.springframework.boot.test.system.CapturedOutput;
import org.springframework.boot.test.system.OutputCaptureExtension;

import io.apachemod.testing.TestClock;
import io.apachemod.testing.Timers;

import static org.assertj.core.api.Assertions.assertThat;

@ExtendWith(OutputCaptureExtension.class)
class LogWriterTests {

	@Test
	void linesPastThoseThatWaitAreDroppedAndCounted(CapturedOutput output) {
		List<String> written = new ArrayList<>();
		List<Runnable> due = new ArrayList<>();
		LogWriter writer = new LogWriter("slow.log", written::addAll, due::add);
		IntStream.range(0, 20_003).forEach((i) -> writer.write("line " + i));
		due.forEach(Runnable::run);
		assertThat(written).hasSize(20_000).endsWith("line 19999");
		assertThat(output).contains("Dropped 3 lines of slow.log");
	}

	@Test
	void longLinesFillTheQueueSooner() {
		List<String> written = new ArrayList<>();
		List<Runnable> due = new ArrayList<>();
		LogWriter writer = new LogWriter("slow.log", written::addAll, due::add);
		String line = "x".repeat(32 * 1024);
		for (int round = 0; round < 2; round++) {
			IntStream.range(0, 300).forEach((i) -> writer.write(line));
			due.remove(0).run();
		}
		assertThat(written.size()).isEqualTo(2 * 256);
	}

	@Test
	void shutdownWaitsFiveSecondsForALog() {
		CompletableFuture<Void> gate = new CompletableFuture<>();
		Schedulers.onScheduleHook("stuck", (task) -> () -> {
			if (Thread.currentThread().getName().startsWith("apachemod-log")) {
				gate.join();
			}
			task.run();
		});
		try (Timers timers = new Timers()) {
			CompletableFuture<Void> closed = CompletableFuture.runAsync(new AccessLogs(new TestClock())::close);
			timers.runOut(Duration.ofSeconds(5));
			closed.join();
		}
		finally {
			Schedulers.resetOnScheduleHook("stuck");
			gate.complete(null);
		}
	}

}
