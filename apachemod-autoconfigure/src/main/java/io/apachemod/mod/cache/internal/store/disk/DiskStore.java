package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.format.BodyChecksum;
import io.apachemod.mod.cache.internal.store.FileVersion;
import io.apachemod.mod.cache.internal.store.PurgeTerms;
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.mod.cache.internal.store.StoreThreads;
import io.apachemod.mod.cache.internal.store.Variants;
import io.apachemod.mod.cache.internal.store.WriteBufferLimit;
import io.apachemod.pool.Pool;

/**
 * Keeps responses in files, which outlast a restart. No body is sent before its checksum
 * has been checked.
 */
public final class DiskStore implements CacheStore, StoreStatistics.Sized {

	public static final String NAME = "disk";

	/**
	 * A body up to this size is read and checked for each hit. A larger one is checked
	 * once, and sent as a file.
	 */
	private static final int SMALL = 64 * 1024;

	private static final int MOST_CHECKED = 100_000;

	/** The most bytes that may wait for the disk. Past it, fills are given up. */
	private static final long BACKLOG = 16 * 1024 * 1024;

	private final DiskFiles files;

	private final DiskCatalog catalog;

	private final DiskSweep sweep;

	private final WriteBufferLimit backlog = new WriteBufferLimit(BACKLOG);

	private final Cache<String, FileVersion> checked = Caffeine.newBuilder()
		.maximumSize(MOST_CHECKED)
		.executor(Runnable::run)
		.build();

	public DiskStore(Path root, Config config, Pool pool, Clock clock, LongAdder evictions) throws IOException {
		this.files = new DiskFiles(root, config.get(DiskSettings.DIR_LEVELS), config.get(DiskSettings.DIR_LENGTH));
		this.catalog = new DiskCatalog(this.files.root(), this.files::newTemporary, pool);
		this.sweep = new DiskSweep(this.files, this.catalog, config, pool, clock, evictions);
	}

	public Path root() {
		return this.files.root();
	}

	/** As of the last sweep, with what was written since. */
	@Override
	public long bytes() {
		return this.sweep.used();
	}

	@Override
	public String name() {
		return NAME;
	}

	@Override
	public Duration timeout() {
		return Duration.ofSeconds(10);
	}

	@Override
	public Mono<Found> find(String key) {
		return StoreThreads.DISK.blocking(() -> new Found(
				DiskFiles.read(this.files.indexOf(key)).stream().filter((entry) -> entry.key().equals(key)).toList()));
	}

	@Override
	public Mono<Bucket> body(CacheEntry entry, Pool pool) {
		return StoreThreads.DISK.blocking(() -> {
			try {
				return open(DiskFiles.bodyOf(this.files.indexOf(entry.key()), entry), entry, pool);
			}
			catch (IOException gone) {
				return null;
			}
		});
	}

	private @Nullable Bucket open(Path path, CacheEntry entry, Pool pool) throws IOException {
		FileVersion version = FileVersion.of(path);
		if (version.size() != entry.length() + BodyChecksum.LENGTH) {
			return null;
		}
		if (entry.length() <= SMALL) {
			return BodyChecksum.verified(ByteBuffer.wrap(Files.readAllBytes(path)), entry.bodyId(), entry.length());
		}
		FileChannel channel = FileChannel.open(path);
		if (pool.ifAlive(() -> pool.onEnd(() -> StoreThreads.DISK.closeLater(channel))) == null) {
			channel.close();
			return null;
		}
		if (!version.equals(this.checked.getIfPresent(entry.bodyId()))) {
			if (!BodyChecksum.holds(channel, entry.bodyId(), entry.length())) {
				return null;
			}
			this.checked.put(entry.bodyId(), version);
		}
		return Bucket.file(path, channel, 0, entry.length());
	}

	@Override
	public @Nullable Writer open(Offer offer) {
		Config config = offer.request().config();
		long smallest = config.get(DiskSettings.MIN_FILE_SIZE).toBytes();
		long largest = Math.min(config.get(DiskSettings.MAX_FILE_SIZE).toBytes(), this.sweep.size());
		return (offer.length() != Bucket.UNKNOWN_LENGTH && (offer.length() < smallest || offer.length() > largest))
				? null : new DiskWriter(this.files, this.sweep, this.backlog, smallest, largest);
	}

	@Override
	public Mono<Void> update(CacheEntry entry) {
		return StoreThreads.DISK.blocking(() -> this.files.change(this.files.indexOf(entry.key()),
				(entries) -> entries.stream().map((old) -> old.bodyId().equals(entry.bodyId()) ? entry : old).toList()))
			.then();
	}

	@Override
	public Mono<Void> remove(Purge purge) {
		return visitCandidates(purge, (index) -> remove(purge, index));
	}

	/** All variants go, since that needs no room on the disk. */
	private void remove(Purge purge, Path index) throws IOException {
		this.files.change(index, (entries) -> entries.stream().anyMatch(purge::matches) ? List.of() : entries);
	}

	@Override
	public Mono<Void> makeStale(Purge purge, Instant time) {
		return visitCandidates(purge, (index) -> {
			try {
				this.files.change(index,
						(entries) -> entries.stream()
							.map((entry) -> Variants.afterSoftPurge(entry, purge, time))
							.toList());
			}
			catch (IOException full) {
				remove(purge, index);
			}
		});
	}

	private Mono<Void> visitCandidates(Purge purge, DiskFiles.IndexVisitor visitor) {
		String key = PurgeTerms.keyWithPartsOf(purge);
		String url = PurgeTerms.wholeUrlOf(purge);
		return StoreThreads.DISK.blocking(() -> {
			if (key != null) {
				visitor.visit(this.files.indexOf(key));
			}
			else if (url != null) {
				this.files.visitIndexesOf(url, visitor);
			}
			else if (!this.catalog.visit(purge, visitor)) {
				this.files.walk((file, attributes) -> {
					if (DiskFiles.isIndex(file)) {
						visitor.visit(file);
					}
				});
			}
			return null;
		});
	}

}
