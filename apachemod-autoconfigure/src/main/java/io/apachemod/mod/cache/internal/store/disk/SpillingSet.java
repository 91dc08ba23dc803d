package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.concurrent.Executor;
import java.util.stream.IntStream;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

/**
 * A sorted set of texts that takes a fixed amount of heap. The latest changes are there,
 * and the others in {@link SortedRun runs}, which are merged so that they stay few. After
 * a failure it has no answers, as it may have lost a change.
 */
final class SpillingSet {

	private static final Log logger = LogFactory.getLog(SpillingSet.class);

	/** A node of the map, and a string without its characters. */
	private static final int LINE_BYTES = 88;

	private static final int MERGED_AT_ONCE = 4;

	private final Temporaries temporaries;

	private final long heap;

	private final Executor merger;

	private final NavigableMap<String, Boolean> latest = new TreeMap<>();

	/** The oldest first. */
	private final List<SortedRun> runs = new ArrayList<>();

	private long weight;

	private boolean merging;

	private boolean closed;

	SpillingSet(Temporaries temporaries, long heap, Executor merger) {
		this.temporaries = temporaries;
		this.heap = heap;
		this.merger = merger;
	}

	/** Adds or removes a text. */
	synchronized void set(String text, boolean present) {
		if (this.closed || this.latest.put(text, present) != null) {
			return;
		}
		this.weight += LINE_BYTES + text.length();
		if (this.weight > this.heap) {
			try {
				spill();
			}
			catch (IOException | RuntimeException ex) {
				fail(ex);
			}
		}
	}

	private void spill() throws IOException {
		this.runs.add(SortedRun.write(this.temporaries.create(), stream(latestAfter("")).iterator()));
		this.latest.clear();
		this.weight = 0;
		if (!this.merging) {
			this.merging = true;
			this.merger.execute(this::merge);
		}
	}

	/**
	 * Returns the first texts with a prefix that come after another text, or {@code null}
	 * if the set has failed or is closed.
	 */
	synchronized @Nullable List<String> page(String prefix, String after, int most) {
		if (this.closed) {
			return null;
		}
		try {
			List<SortedRun.Lines> sources = new ArrayList<>();
			this.runs.forEach((run) -> sources.add(run.after(after)));
			sources.add(latestAfter(after));
			return stream(new Merged(sources)).takeWhile((line) -> line.text().startsWith(prefix))
				.filter(SortedRun.Line::present)
				.map(SortedRun.Line::text)
				.limit(most)
				.toList();
		}
		catch (UncheckedIOException ex) {
			fail(ex);
			return null;
		}
	}

	private SortedRun.Lines latestAfter(String text) {
		Iterator<Map.Entry<String, Boolean>> entries = this.latest.tailMap(text, false).entrySet().iterator();
		return () -> {
			Map.Entry<String, Boolean> entry = entries.hasNext() ? entries.next() : null;
			return (entry != null) ? new SortedRun.Line(entry.getKey(), entry.getValue()) : null;
		};
	}

	private static Stream<SortedRun.Line> stream(SortedRun.Lines lines) {
		return Stream.iterate(lines.next(), Objects::nonNull, (last) -> lines.next());
	}

	/** Holds no lock while it writes, which may take seconds. */
	private void merge() {
		try {
			for (List<SortedRun> due = dueRuns(); !due.isEmpty(); due = dueRuns()) {
				boolean hidesNothing = isOldest(due.get(0));
				Merged lines = new Merged(due.stream().map((run) -> run.after("")).toList());
				replace(due, SortedRun.write(this.temporaries.create(),
						stream(lines).filter((line) -> line.present() || !hidesNothing).iterator()));
			}
		}
		catch (IOException | RuntimeException ex) {
			fail(ex);
		}
	}

	/** Runs of like size are merged, so that a line is rewritten only a few times. */
	private synchronized List<SortedRun> dueRuns() {
		for (int first = 0; first + MERGED_AT_ONCE <= this.runs.size(); first++) {
			List<SortedRun> neighbours = this.runs.subList(first, first + MERGED_AT_ONCE);
			if (3 * neighbours.get(0).blocks() <= neighbours.stream().mapToLong(SortedRun::blocks).sum()) {
				return List.copyOf(neighbours);
			}
		}
		this.merging = false;
		return List.of();
	}

	private synchronized boolean isOldest(SortedRun run) {
		return this.runs.indexOf(run) == 0;
	}

	private synchronized void replace(List<SortedRun> parts, SortedRun merged) {
		if (this.closed) {
			merged.close();
			return;
		}
		this.runs.set(this.runs.indexOf(parts.get(0)), merged);
		this.runs.removeAll(parts);
		parts.forEach(SortedRun::close);
	}

	private synchronized void fail(Exception cause) {
		if (!this.closed && !Thread.currentThread().isInterrupted()) {
			logger.warn("Purges of the disk cache read every entry until its next sweep: " + cause);
		}
		close();
	}

	synchronized void close() {
		this.closed = true;
		this.latest.clear();
		this.runs.forEach(SortedRun::close);
		this.runs.clear();
	}

	interface Temporaries {

		Path create() throws IOException;

	}

	/**
	 * The lines of several sources. Of those with the same text, the last one's holds.
	 */
	private static final class Merged implements SortedRun.Lines {

		private final NavigableMap<String, Head> heads = new TreeMap<>();

		private final List<SortedRun.Lines> sources;

		Merged(List<SortedRun.Lines> sources) {
			this.sources = sources;
			IntStream.range(0, sources.size()).forEach(this::advance);
		}

		private void advance(int source) {
			int behind = source;
			for (SortedRun.Line line; (line = this.sources.get(behind).next()) != null;) {
				Head other = this.heads.putIfAbsent(line.text(), new Head(line, behind));
				if (other == null) {
					return;
				}
				if (other.source() < behind) {
					this.heads.put(line.text(), new Head(line, behind));
					behind = other.source();
				}
			}
		}

		@Override
		public SortedRun.@Nullable Line next() {
			Map.Entry<String, Head> first = this.heads.pollFirstEntry();
			if (first == null) {
				return null;
			}
			advance(first.getValue().source());
			return first.getValue().line();
		}

		private record Head(SortedRun.Line line, int source) {
		}

	}

}
