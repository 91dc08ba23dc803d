package io.apachemod.soak;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufAllocatorMetricProvider;

import io.apachemod.pool.Pool;

/**
 * What a server holds, on Linux. Memory is in KB.
 *
 * @param descriptors files, pipes and sockets, but for the class path's
 * @param working threads that are in apachemod's code
 */
record Census(long pools, long descriptors, long processes, long working, long threads, long heap, long direct,
		long resident) {

	static Census take() throws IOException {
		System.gc();
		// Netty reports what was collected unreleased when it next allocates
		ByteBufAllocator.DEFAULT.buffer(1).release();
		Map<Thread, StackTraceElement[]> threads = new HashMap<>(Thread.getAllStackTraces());
		threads.remove(Thread.currentThread());
		long working = threads.values()
			.stream()
			.filter((stack) -> Stream.of(stack).anyMatch((frame) -> frame.getClassName().startsWith("io.apachemod.")))
			.count();
		return new Census(Pool.countAlive(), countDescriptors(), ProcessHandle.current().descendants().count(), working,
				threads.size(), ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1024,
				((ByteBufAllocatorMetricProvider) ByteBufAllocator.DEFAULT).metric().usedDirectMemory() / 1024,
				Long.parseLong(
						Files.readString(Path.of("/proc/self/status")).replaceFirst("(?s).*VmRSS:\\s*(\\d+).*", "$1")));
	}

	private static long countDescriptors() throws IOException {
		try (Stream<Path> all = Files.list(Path.of("/proc/self/fd"))) {
			return all.map(Census::target)
				.filter((name) -> !name.matches("|.*\\.jar|anon_inode:.*|/(proc|sys|dev)/.*"))
				.count();
		}
	}

	private static String target(Path descriptor) {
		try {
			return Files.readSymbolicLink(descriptor).toString();
		}
		catch (IOException closedMeanwhile) {
			return "";
		}
	}

	static Census parse(String text) {
		long[] figures = Stream.of(text.replaceFirst("^\\D+", "").split("\\D+")).mapToLong(Long::parseLong).toArray();
		return new Census(figures[0], figures[1], figures[2], figures[3], figures[4], figures[5], figures[6],
				figures[7]);
	}

	/** Returns what must come back to where it was. */
	Map<String, Long> held() {
		return Map.of("pools", this.pools, "descriptors", this.descriptors, "processes", this.processes, "working",
				this.working);
	}

}
