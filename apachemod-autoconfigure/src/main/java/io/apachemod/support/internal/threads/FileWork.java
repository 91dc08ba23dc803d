package io.apachemod.support.internal.threads;

import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

/**
 * The threads that look at files. They are not the application's {@code boundedElastic},
 * which a disk that hangs would fill.
 */
public final class FileWork {

	/** Runs the work. It must not be disposed of. */
	public static final Scheduler SCHEDULER = Schedulers
		.newBoundedElastic(10 * Runtime.getRuntime().availableProcessors(), 10_000, "apachemod-files", 60, true);

	private FileWork() {
	}

}
