package io.apachemod.mod.cache.internal.store.disk;

import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArraySet;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.PurgeTerms;
import io.apachemod.mod.cache.internal.store.StoreThreads;
import io.apachemod.pool.Pool;

/**
 * Finds the index files that a purge may match. It is no part of the stored format: each
 * sweep makes it anew from the files, so it cannot be out of step with them after a crash
 * or another release, and keeps nothing of files that were deleted from outside.
 */
final class DiskCatalog {

	/** Two configurations use one directory during a reload, and each hears of both. */
	private static final Set<DiskCatalog> OPEN = new CopyOnWriteArraySet<>();

	private static final long HEAP = 1024 * 1024;

	private static final int PAGE = 1000;

	/** Stands between a term and a file, and before all that could continue the term. */
	private static final char SEPARATOR = '\0';

	private final Path root;

	private final SpillingSet.Temporaries temporaries;

	private @Nullable SpillingSet complete;

	private @Nullable SpillingSet growing;

	DiskCatalog(Path root, SpillingSet.Temporaries temporaries, Pool pool) {
		this.root = root;
		this.temporaries = temporaries;
		OPEN.add(this);
		pool.onEnd(this::close);
	}

	/** Follows a change of an index file, under its lock. */
	static void changed(Path root, Path index, List<CacheEntry> before, List<CacheEntry> after) {
		Set<String> terms = PurgeTerms.of(after);
		Set<String> gone = PurgeTerms.of(before);
		gone.removeAll(terms);
		for (DiskCatalog catalog : OPEN) {
			if (catalog.root.equals(root)) {
				catalog.follow(index, gone, terms);
			}
		}
	}

	/** Terms that stay are filed too, as a sweep may miss a file that is replaced. */
	private synchronized void follow(Path index, Set<String> gone, Set<String> terms) {
		for (SpillingSet postings : Arrays.asList(this.complete, this.growing)) {
			file(postings, index, terms, true);
			file(postings, index, gone, false);
		}
	}

	private void file(@Nullable SpillingSet postings, Path index, Set<String> terms, boolean present) {
		if (postings != null) {
			String name = this.root.relativize(index).toString();
			terms.forEach((term) -> postings.set(encodable(term) + SEPARATOR + name, present));
		}
	}

	/** Half of a surrogate pair would come back from a file as another character. */
	private static String encodable(String term) {
		char[] characters = term.toCharArray();
		for (int i = 0; i < characters.length; i++) {
			characters[i] = Character.isSurrogate(characters[i]) ? '?' : characters[i];
		}
		return new String(characters);
	}

	/** Begins a new catalog, for a sweep to fill. */
	synchronized void begin() {
		if (OPEN.contains(this)) {
			this.growing = new SpillingSet(this.temporaries, HEAP, StoreThreads.DISK);
		}
	}

	/** Files what the sweep has read, under the lock of the index file. */
	synchronized void found(Path index, List<CacheEntry> entries) {
		file(this.growing, index, PurgeTerms.of(entries), true);
	}

	/** Puts the new catalog to use, if the sweep has seen every file. */
	synchronized void end(boolean whole) {
		SpillingSet dropped = whole ? this.complete : this.growing;
		this.complete = whole ? this.growing : this.complete;
		this.growing = null;
		if (dropped != null) {
			dropped.close();
		}
	}

	private synchronized void close() {
		OPEN.remove(this);
		end(false);
		end(true);
	}

	/**
	 * Visits the files that a purge may match.
	 * @return {@code false} if there may be others, as before the first sweep has ended
	 */
	boolean visit(Purge purge, DiskFiles.IndexVisitor visitor) throws IOException {
		for (PurgeTerms.Range range : PurgeTerms.rangesOf(purge)) {
			if (!visit(range, visitor)) {
				return false;
			}
		}
		return true;
	}

	private boolean visit(PurgeTerms.Range range, DiskFiles.IndexVisitor visitor) throws IOException {
		String prefix = encodable(range.start()) + (range.exact() ? String.valueOf(SEPARATOR) : "");
		for (String after = prefix; after != null;) {
			List<String> page = page(prefix, after);
			if (page == null) {
				return false;
			}
			for (String posting : page) {
				visitor.visit(this.root.resolve(posting.substring(posting.lastIndexOf(SEPARATOR) + 1)));
			}
			after = (page.size() == PAGE) ? page.get(PAGE - 1) : null;
		}
		return true;
	}

	private synchronized @Nullable List<String> page(String prefix, String after) {
		return (this.complete != null) ? this.complete.page(prefix, after, PAGE) : null;
	}

}
