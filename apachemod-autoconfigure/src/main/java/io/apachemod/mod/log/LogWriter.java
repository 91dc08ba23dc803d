package io.apachemod.mod.log;

import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

/**
 * Writes one log's lines in their order, off the event loop. When the target cannot keep
 * up, lines are dropped and counted.
 */
final class LogWriter {

	private static final Log logger = LogFactory.getLog(LogWriter.class);

	private static final int MOST_WAITING = 20_000;

	/** A client can make a line tens of kilobytes long. */
	private static final int MOST_CHARACTERS = 8 * 1024 * 1024;

	private final Queue<String> lines = new ConcurrentLinkedQueue<>();

	private final AtomicInteger waiting = new AtomicInteger();

	private final AtomicInteger characters = new AtomicInteger();

	private final AtomicLong dropped = new AtomicLong();

	private final AtomicBoolean scheduled = new AtomicBoolean();

	private final String name;

	private final Destination destination;

	private final Executor executor;

	LogWriter(String name, Destination destination, Executor executor) {
		this.name = name;
		this.destination = destination;
		this.executor = executor;
	}

	void write(String line) {
		int characters = this.characters.addAndGet(line.length());
		if (this.waiting.incrementAndGet() > MOST_WAITING || characters > MOST_CHARACTERS) {
			countOff(line);
			this.dropped.incrementAndGet();
			return;
		}
		this.lines.add(line);
		if (this.scheduled.compareAndSet(false, true)) {
			this.executor.execute(this::drain);
		}
	}

	private void countOff(String line) {
		this.waiting.decrementAndGet();
		this.characters.addAndGet(-line.length());
	}

	private void drain() {
		this.scheduled.set(false);
		List<String> batch = Stream.generate(this.lines::poll).limit(MOST_WAITING).takeWhile(Objects::nonNull).toList();
		batch.forEach(this::countOff);
		try {
			this.destination.write(batch);
		}
		catch (IOException ex) {
			logger.error("Lost " + batch.size() + " lines of " + this.name + ": " + ex);
		}
		long dropped = this.dropped.getAndSet(0);
		if (dropped > 0) {
			logger.warn("Dropped " + dropped + " lines of " + this.name + ", which cannot keep up");
		}
	}

	interface Destination {

		void write(List<String> lines) throws IOException;

	}

}
