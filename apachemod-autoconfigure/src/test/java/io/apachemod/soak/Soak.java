package io.apachemod.soak;

import java.util.List;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;

/** How large a run is, and how its clients run side by side. */
final class Soak {

	static final boolean FULL = Boolean.getBoolean("soak.full");

	static final int MB = 1 << 20;

	private static final int CLIENTS = 8;

	private Soak() {
	}

	static int size(int brief, int full) {
		return FULL ? full : brief;
	}

	/** Runs numbered visits. Each has its own seed, so it is the same in every run. */
	static void visits(int first, int count, Visit visit) throws Exception {
		ExecutorService clients = Executors.newFixedThreadPool(CLIENTS);
		try {
			List<Future<Object>> results = IntStream.range(first, first + count)
				.mapToObj((number) -> clients.submit(() -> {
					try {
						visit.run(number, new Random(number * 0x9E3779B97F4A7C15L));
						return null;
					}
					catch (Exception | AssertionError ex) {
						throw new AssertionError("Visit " + number + " failed", ex);
					}
				}))
				.toList();
			for (Future<Object> result : results) {
				result.get();
			}
		}
		finally {
			clients.shutdownNow();
		}
	}

	static <T> T pick(Random random, List<T> choices) {
		return choices.get(random.nextInt(choices.size()));
	}

	static void report(String what, Object figures) {
		System.out.println("SOAK " + what + ": " + figures);
	}

	interface Visit {

		void run(int number, Random random) throws Exception;

	}

}
