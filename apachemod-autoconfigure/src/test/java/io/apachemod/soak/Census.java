package io.apachemod.soak;

import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.ByteBufAllocatorMetricProvider;

import io.apachemod.pool.Pool;

/**
 * What a server holds, on Linux. Memory is in KB.
 *
 * @param descriptors files, pipes and sockets, but for the class path's
 * @param working threads that are in apachemod's code, or that a container has at a
 * request
 */
record Census(long pools, long descriptors, long processes, long working, long threads, long heap, long direct,
		long resident) {

	private static final Pattern AT_WORK = Pattern.compile(
			"io\\.apachemod\\.|org\\.apache\\.coyote\\.|org\\.eclipse\\.jetty\\.ee11\\.|org\\.springframework\\.web\\.");

	static Census take() throws IOException {
		System.gc();
		// Netty reports what was collected unreleased when it next allocates
		ByteBufAllocator.DEFAULT.buffer(1).release();
		return new Census(Pool.countAlive(), openDescriptors().size(), ProcessHandle.current().descendants().count(),
				workingThreads().size(), ManagementFactory.getThreadMXBean().getThreadCount(),
				ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed() / 1024,
				((ByteBufAllocatorMetricProvider) ByteBufAllocator.DEFAULT).metric().usedDirectMemory() / 1024,
				Long.parseLong(
						Files.readString(Path.of("/proc/self/status")).replaceFirst("(?s).*VmRSS:\\s*(\\d+).*", "$1")));
	}

	/** Says what is held, for the message of a failure. */
	static String explain() throws IOException {
		return String.join("\n", workingThreads()) + "\n" + openDescriptors();
	}

	private static List<String> workingThreads() {
		Map<Thread, StackTraceElement[]> threads = new HashMap<>(Thread.getAllStackTraces());
		threads.remove(Thread.currentThread());
		return threads.values()
			.stream()
			.filter((stack) -> Stream.of(stack).anyMatch((frame) -> AT_WORK.matcher(frame.getClassName()).lookingAt()))
			.map(Arrays::toString)
			.toList();
	}

	private static List<String> openDescriptors() throws IOException {
		try (Stream<Path> all = Files.list(Path.of("/proc/self/fd"))) {
			return all.map(Census::target)
				.filter((name) -> !name.matches("|.*\\.jar|anon_inode:.*|/(proc|sys|dev)/.*"))
				.toList();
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
