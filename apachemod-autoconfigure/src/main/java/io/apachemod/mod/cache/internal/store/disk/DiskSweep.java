package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.nio.file.attribute.FileTime;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.regex.Matcher;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.scheduler.Scheduler;
import reactor.core.scheduler.Schedulers;

import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.format.BodyChecksum;
import io.apachemod.pool.Pool;

/**
 * Keeps a disk store to its size, and clears away what has expired or was left by a
 * crash. It runs at start-up, at each interval, and as soon as the store is too large.
 */
final class DiskSweep {

	private static final Log logger = LogFactory.getLog(DiskSweep.class);

	/** Each file is taken to fill whole blocks of this size. */
	private static final int BLOCK = 4096;

	/**
	 * A file that no index lists and that was not written for so long belongs to nobody.
	 */
	private static final Duration ABANDONED_AFTER = Duration.ofMinutes(10);

	/** A sweep goes below the limit, so that the next write does not start another. */
	private static final double GOAL = 0.9;

	private final DiskFiles files;

	private final long size;

	private final Clock clock;

	private final LongAdder evictions;

	/** File times are the machine's, whatever the application's clock says. */
	private final long opened = System.currentTimeMillis();

	private final Scheduler thread = Schedulers.newBoundedElastic(1, 16, "apachemod-cache-sweep", 60, true);

	private final AtomicLong used = new AtomicLong();

	private final AtomicBoolean due = new AtomicBoolean();

	DiskSweep(DiskFiles files, Config config, Pool pool, Clock clock, LongAdder evictions) {
		this.evictions = evictions;
		this.files = files;
		this.size = config.get(DiskSettings.SIZE).toBytes();
		this.clock = clock;
		pool.onEnd(this.thread::dispose);
		this.thread.schedulePeriodically(this::sweep, 0, config.get(DiskSettings.GC_INTERVAL).toMillis(),
				TimeUnit.MILLISECONDS);
	}

	long size() {
		return this.size;
	}

	long used() {
		return this.used.get();
	}

	void added(CacheEntry entry) {
		if (this.used.addAndGet(BLOCK + sizeOf(entry)) > this.size && !this.thread.isDisposed()
				&& this.due.compareAndSet(false, true)) {
			this.thread.schedule(this::sweep);
		}
	}

	private static long sizeOf(CacheEntry entry) {
		return (entry.length() + BodyChecksum.LENGTH + BLOCK - 1) / BLOCK * BLOCK;
	}

	private void sweep() {
		this.due.set(false);
		long before = this.used.get();
		try {
			List<Resource> resources = new ArrayList<>();
			this.files.walk((file, attributes) -> visit(file, attributes, resources));
			long total = resources.stream().mapToLong(Resource::size).sum();
			resources.sort(Comparator.comparing(Resource::written));
			long goal = (total > this.size) ? (long) (this.size * GOAL) : total;
			for (Iterator<Resource> oldest = resources.iterator(); total > goal;) {
				Resource resource = oldest.next();
				this.files.change(resource.index(), (entries) -> List.of());
				this.files.prune(resource.index());
				total -= resource.size();
				this.evictions.increment();
			}
			this.used.addAndGet(total - before);
		}
		catch (IOException | RuntimeException ex) {
			if (!this.thread.isDisposed()) {
				logger.warn("The sweep of the disk cache failed: " + ex);
			}
		}
	}

	private void visit(Path file, BasicFileAttributes attributes, List<Resource> resources) throws IOException {
		if (!DiskFiles.isIndex(file)) {
			if (attributes.lastModifiedTime().toMillis() < Math.max(this.opened - 1000,
					System.currentTimeMillis() - ABANDONED_AFTER.toMillis()) && !isListed(file)) {
				Files.deleteIfExists(file);
			}
			return;
		}
		Instant now = this.clock.instant();
		// An index is out of place once CacheDirLevels or CacheDirLength has changed
		List<CacheEntry> kept = this.files.change(file,
				(entries) -> entries.stream()
					.anyMatch((entry) -> entry.keepUntil().isAfter(now) && this.files.indexOf(entry.key()).equals(file))
							? entries : List.of());
		if (kept.isEmpty()) {
			this.files.prune(file);
		}
		else {
			resources.add(new Resource(file, attributes.lastModifiedTime(),
					Math.max(BLOCK, attributes.size()) + kept.stream().mapToLong(DiskSweep::sizeOf).sum()));
		}
	}

	private static boolean isListed(Path file) {
		Matcher name = DiskFiles.OURS.matcher(file.getFileName().toString());
		return name.matches() && name.group(2) != null
				&& DiskFiles.read(file.resolveSibling(name.group(1) + ".index"))
					.stream()
					.anyMatch((entry) -> entry.bodyId().equals(name.group(2)));
	}

	private record Resource(Path index, FileTime written, long size) {
	}

}
