package io.apachemod.fuzz;

import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Random;

import org.springframework.beans.BeanUtils;

/**
 * What Jazzer calls. Coverage does not lead a fuzzer to slow inputs, so this also repeats
 * a short piece of some inputs until they are as long as a header can be.
 */
public final class Driver {

	private static final int LONG = 8192;

	/** For an eighth of the length, linear work takes an eighth and quadratic a 64th. */
	private static final int MOST_GROWTH = 24;

	private static final Duration NEGLIGIBLE = Duration.ofMillis(15);

	private static final Duration LONGEST = Duration.ofSeconds(2);

	private static FuzzTarget target;

	private Driver() {
	}

	/** Takes the class of the target, and the directory of its corpus. */
	public static void fuzzerInitialize(String[] arguments) throws Exception {
		target = BeanUtils.instantiateClass(Class.forName(arguments[0]), FuzzTarget.class);
		int number = 0;
		for (String seed : target.seeds()) {
			Files.write(Path.of(arguments[1], "seed-" + number++), FuzzTarget.bytes(seed));
		}
	}

	public static void fuzzerTestOneInput(byte[] bytes) throws Exception {
		String input = FuzzTarget.input(bytes);
		target.check(input);
		// Seeded by the input, so that a finding can be run again
		Random random = new Random(input.hashCode());
		if (!input.isEmpty() && random.nextInt(61) == 0) {
			int start = random.nextInt(input.length());
			checkTime(input, start, Math.min(input.length(), start + 1 + random.nextInt(1 + random.nextInt(12))));
		}
	}

	private static void checkTime(String input, int start, int end) throws Exception {
		String longer = stretch(input, start, end, LONG);
		Duration allowed = target.isFromClient() ? NEGLIGIBLE : LONGEST;
		Duration taken = Duration.ZERO;
		// One slow run may be the compiler's or the collector's doing
		for (int attempt = 0; attempt < 5; attempt++) {
			taken = time(longer);
			if (taken.compareTo(allowed) < 0 || (target.isFromClient() && taken.compareTo(LONGEST) < 0
					&& taken.compareTo(time(stretch(input, start, end, LONG / 8)).multipliedBy(MOST_GROWTH)) < 0)) {
				return;
			}
		}
		throw new AssertionError("%d ms with '%s' repeated after '%s'".formatted(taken.toMillis(),
				input.substring(start, end), input.substring(0, start)));
	}

	private static String stretch(String input, int start, int end, int length) {
		return input.substring(0, start) + input.substring(start, end).repeat(length / (end - start))
				+ input.substring(end);
	}

	private static Duration time(String input) throws Exception {
		long before = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime();
		target.check(input);
		return Duration.ofNanos(ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() - before);
	}

}
