package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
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
 * crash. On the way it renews the catalog. It runs at start-up, at each interval, and as
 * soon as the store is too large.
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

	private final DiskCatalog catalog;

	private final long size;

	private final Clock clock;

	private final LongAdder evictions;

	/** File times are the machine's, whatever the application's clock says. */
	private final long opened = System.currentTimeMillis();

	private final Scheduler thread = Schedulers.newBoundedElastic(1, 16, "apachemod-cache-sweep", 60, true);

	private final AtomicLong used = new AtomicLong();

	private final AtomicBoolean due = new AtomicBoolean();

	DiskSweep(DiskFiles files, DiskCatalog catalog, Config config, Pool pool, Clock clock, LongAdder evictions) {
		this.evictions = evictions;
		this.files = files;
		this.catalog = catalog;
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
			AgeHistogram ages = survey();
			long total = ages.total();
			if (total > this.size) {
				ages.keepOldest(total - (long) (this.size * GOAL));
				total -= evict(ages);
			}
			this.used.addAndGet(total - before);
		}
		catch (IOException | RuntimeException ex) {
			if (!this.thread.isDisposed()) {
				logger.warn("The sweep of the disk cache failed: " + ex);
			}
		}
	}

	private AgeHistogram survey() throws IOException {
		AgeHistogram ages = new AgeHistogram();
		boolean whole = false;
		this.catalog.begin();
		try {
			this.files.walk((file, attributes) -> visit(file, attributes, ages));
			whole = true;
		}
		finally {
			this.catalog.end(whole);
		}
		return ages;
	}

	/** Returns how many bytes it has freed. */
	private long evict(AgeHistogram oldest) throws IOException {
		LongAdder freed = new LongAdder();
		this.files.walk((file, attributes) -> {
			if (DiskFiles.isIndex(file) && oldest.has(attributes.lastModifiedTime())) {
				this.files.change(file, (entries) -> {
					long size = sizeOf(attributes, entries);
					oldest.remove(attributes.lastModifiedTime(), size);
					freed.add(size);
					return List.of();
				});
				this.files.prune(file);
				this.evictions.increment();
			}
		});
		return freed.sum();
	}

	private static long sizeOf(BasicFileAttributes index, List<CacheEntry> entries) {
		return Math.max(BLOCK, index.size()) + entries.stream().mapToLong(DiskSweep::sizeOf).sum();
	}

	private void visit(Path file, BasicFileAttributes attributes, AgeHistogram ages) throws IOException {
		if (!DiskFiles.isIndex(file)) {
			if (attributes.lastModifiedTime().toMillis() < Math.max(this.opened - 1000,
					System.currentTimeMillis() - ABANDONED_AFTER.toMillis()) && !isListed(file)) {
				Files.deleteIfExists(file);
			}
			return;
		}
		Instant now = this.clock.instant();
		// An index is out of place once CacheDirLevels or CacheDirLength has changed
		List<CacheEntry> kept = this.files.change(file, (entries) -> {
			if (entries.stream()
				.noneMatch((entry) -> entry.keepUntil().isAfter(now) && this.files.indexOf(entry.key()).equals(file))) {
				return List.of();
			}
			this.catalog.found(file, entries);
			return entries;
		});
		if (kept.isEmpty()) {
			this.files.prune(file);
		}
		else {
			ages.add(attributes.lastModifiedTime(), sizeOf(attributes, kept));
		}
	}

	private static boolean isListed(Path file) {
		Matcher name = DiskFiles.OURS.matcher(file.getFileName().toString());
		return name.matches() && name.group(2) != null
				&& DiskFiles.read(file.resolveSibling(name.group(1) + ".index"))
					.stream()
					.anyMatch((entry) -> entry.bodyId().equals(name.group(2)));
	}

}
