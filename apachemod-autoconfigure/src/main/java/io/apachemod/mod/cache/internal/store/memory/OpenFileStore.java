package io.apachemod.mod.cache.internal.store.memory;

import java.io.IOException;
import java.io.Writer;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.UnaryOperator;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.bucket.Bucket;
import io.apachemod.config.Config;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.FileVersion;
import io.apachemod.mod.cache.internal.store.StoreStatistics;
import io.apachemod.mod.cache.internal.store.StoreThreads;
import io.apachemod.mod.cache.internal.store.Variants;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * Keeps files open with their entries. It takes only a response that is one whole file.
 */
public final class OpenFileStore implements CacheStore, StoreStatistics.Sized {

	public static final String NAME = "fd";

	private static final int MOST_OPEN = 1000;

	private final KeyIndex index = new KeyIndex();

	private final Cache<String, List<Variant>> files;

	private volatile boolean closed;

	public OpenFileStore(Config main, Pool pool, LongAdder evictions) {
		int count = main.get(MemorySettings.MAX_OBJECT_COUNT);
		this.files = Caffeine.newBuilder()
			.maximumWeight((count > 0) ? count : MOST_OPEN)
			.weigher((String key, List<Variant> variants) -> variants.size())
			.<String, List<Variant>>evictionListener((key, variants, cause) -> {
				evictions.increment();
				Objects.requireNonNull(variants).forEach((variant) -> variant.file().release());
				this.index.changed(Objects.requireNonNull(key), entriesOf(variants), List.of());
			})
			.executor(Runnable::run)
			.build();
		pool.onEnd(() -> {
			this.closed = true;
			remove(Purge.prefix("/"));
		});
	}

	@Override
	public String name() {
		return NAME;
	}

	@Override
	public long bytes() {
		return this.files.asMap()
			.values()
			.stream()
			.flatMap(List::stream)
			.mapToLong((variant) -> variant.entry().length())
			.sum();
	}

	private List<Variant> variants(String key) {
		return Objects.requireNonNullElse(this.files.getIfPresent(key), List.of());
	}

	@Override
	public Mono<Found> find(String key) {
		List<Variant> variants = variants(key);
		// Here and not with the body, as a 304 must not vouch for a file that was
		// replaced
		return variants.isEmpty() ? Mono.just(new Found(List.of())) : StoreThreads.FILES.blocking(() -> {
			List<OpenFile> replaced = variants.stream().map(Variant::file).filter((file) -> !file.isCurrent()).toList();
			if (!replaced.isEmpty()) {
				change(key, (now) -> now.stream().filter((variant) -> !replaced.contains(variant.file())).toList());
			}
			return new Found(variants.stream()
				.filter((variant) -> !replaced.contains(variant.file()))
				.map(Variant::entry)
				.toList());
		});
	}

	@Override
	public Mono<Bucket> body(CacheEntry entry, Pool pool) {
		for (Variant variant : variants(entry.key())) {
			OpenFile file = variant.file();
			if (variant.entry().bodyId().equals(entry.bodyId()) && file.lendTo(pool)) {
				return Mono.just(Bucket.file(file.path, file.channel, 0, entry.length()));
			}
		}
		return Mono.empty();
	}

	@Override
	public @Nullable Writer open(Offer offer) {
		Path path = offer.file();
		Request request = offer.request();
		BasicFileAttributes served = (path != null && path.equals(request.filename())) ? request.fileInfo() : null;
		return (path == null) ? null : new Writer() {

			@Override
			public boolean needsBytes() {
				return false;
			}

			@Override
			public boolean write(ByteBuffer bytes) {
				return false;
			}

			@Override
			public Mono<Boolean> commit(CacheEntry entry) {
				return StoreThreads.FILES.blocking(() -> keep(entry, path, served));
			}

			@Override
			public void abort() {
				// Nothing is open before the commit
			}

		};
	}

	private boolean keep(CacheEntry entry, Path path, @Nullable BasicFileAttributes served) throws IOException {
		OpenFile file;
		try {
			file = new OpenFile(path, (served != null) ? served : Files.readAttributes(path, BasicFileAttributes.class),
					FileChannel.open(path));
		}
		catch (NoSuchFileException temporary) {
			return false;
		}
		if (file.attributes.size() != entry.length() || !file.isCurrent() || this.closed) {
			file.release();
			return false;
		}
		change(entry.key(), (variants) -> Variants.with(variants, new Variant(entry, file), Variant::entry));
		// Caffeine leaves a write that meets another thread's upkeep until its next use
		this.files.cleanUp();
		return true;
	}

	@Override
	public Mono<Void> update(CacheEntry entry) {
		change(entry.key(),
				(variants) -> variants.stream()
					.map((variant) -> variant.entry().bodyId().equals(entry.bodyId())
							? new Variant(entry, variant.file()) : variant)
					.toList());
		return Mono.empty();
	}

	@Override
	public Mono<Void> remove(Purge purge) {
		this.index.candidates(purge)
			.forEach((key) -> change(key,
					(variants) -> variants.stream().filter((variant) -> !purge.matches(variant.entry())).toList()));
		return Mono.empty();
	}

	@Override
	public Mono<Void> makeStale(Purge purge, Instant time) {
		this.index.candidates(purge)
			.forEach((key) -> change(key, (variants) -> variants.stream()
				.map((variant) -> new Variant(Variants.afterSoftPurge(variant.entry(), purge, time), variant.file()))
				.toList()));
		return Mono.empty();
	}

	private void change(String key, UnaryOperator<List<Variant>> change) {
		this.files.asMap().compute(key, (same, present) -> {
			List<Variant> before = Objects.requireNonNullElse(present, List.of());
			List<Variant> after = change.apply(before);
			before.stream()
				.map(Variant::file)
				.filter((file) -> after.stream().noneMatch((variant) -> variant.file() == file))
				.forEach(OpenFile::release);
			this.index.changed(key, entriesOf(before), entriesOf(after));
			return after.isEmpty() ? null : after;
		});
	}

	private static List<CacheEntry> entriesOf(List<Variant> variants) {
		return variants.stream().map(Variant::entry).toList();
	}

	private record Variant(CacheEntry entry, OpenFile file) {
	}

	/** It closes when the store and every request that sends it have let go. */
	private static final class OpenFile {

		private final Path path;

		private final BasicFileAttributes attributes;

		private final FileChannel channel;

		private final AtomicInteger users = new AtomicInteger(1);

		OpenFile(Path path, BasicFileAttributes attributes, FileChannel channel) {
			this.path = path;
			this.attributes = attributes;
			this.channel = channel;
		}

		boolean isCurrent() {
			try {
				return this.channel.isOpen() && FileVersion.of(this.path).equals(FileVersion.of(this.attributes));
			}
			catch (IOException gone) {
				return false;
			}
		}

		boolean lendTo(Pool pool) {
			if (this.users.getAndUpdate((count) -> (count > 0) ? count + 1 : 0) == 0) {
				return false;
			}
			boolean lent = pool.ifAlive(() -> pool.onEnd(this::release)) != null;
			if (!lent) {
				release();
			}
			return lent;
		}

		void release() {
			if (this.users.decrementAndGet() == 0) {
				StoreThreads.FILES.closeLater(this.channel);
			}
		}

	}

}
