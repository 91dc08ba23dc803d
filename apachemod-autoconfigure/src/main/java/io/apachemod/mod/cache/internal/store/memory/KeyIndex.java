package io.apachemod.mod.cache.internal.store.memory;

import java.util.ArrayList;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.PurgeTerms;

/** Finds the keys that a purge may match, among those of a store on the heap. */
final class KeyIndex {

	/** A posting, its node of the tree, and a string without its characters. */
	private static final int POSTING_BYTES = 104;

	/** The most postings that are read while writes wait. */
	private static final int PAGE = 128;

	/** A skip list would need no lock, but slows down more as it grows. */
	private final NavigableSet<Posting> postings = new TreeSet<>();

	/** Returns the heap that the index takes for the entries of one key. */
	static long weightOf(List<CacheEntry> entries) {
		return PurgeTerms.of(entries).stream().mapToLong((term) -> POSTING_BYTES + term.length()).sum();
	}

	/**
	 * Follows a change of a key's entries. Calls for one key must not overlap. A term
	 * that stays is never missing, so a purge may run meanwhile.
	 */
	void changed(String key, List<CacheEntry> before, List<CacheEntry> after) {
		if (before.equals(after)) {
			return;
		}
		Set<String> gone = PurgeTerms.of(before);
		Set<String> terms = PurgeTerms.of(after);
		synchronized (this) {
			for (String term : terms) {
				if (!gone.remove(term)) {
					this.postings.add(new Posting(term, key));
				}
			}
			gone.forEach((term) -> this.postings.remove(new Posting(term, key)));
		}
	}

	/** Gives the keys as it comes to them, so they may be removed on the way. */
	Stream<String> candidates(Purge purge) {
		String key = PurgeTerms.keyWithPartsOf(purge);
		if (key != null) {
			return Stream.of(key);
		}
		return PurgeTerms.rangesOf(purge).stream().flatMap(this::keysIn);
	}

	private Stream<String> keysIn(PurgeTerms.Range range) {
		return Stream
			.iterate(page(range, new Posting(range.start(), "")), (page) -> !page.isEmpty(),
					(page) -> (page.size() < PAGE) ? List.of() : page(range, page.get(PAGE - 1)))
			.flatMap(List::stream)
			.map(Posting::key);
	}

	private synchronized List<Posting> page(PurgeTerms.Range range, Posting after) {
		// A stream of the view itself would count all that follows
		List<Posting> page = new ArrayList<>();
		for (Posting posting : this.postings.tailSet(after, false)) {
			if (page.size() == PAGE || !range.contains(posting.term())) {
				break;
			}
			page.add(posting);
		}
		return page;
	}

	private record Posting(String term, String key) implements Comparable<Posting> {

		@Override
		public int compareTo(Posting other) {
			int byTerm = this.term.compareTo(other.term);
			return (byTerm != 0) ? byTerm : this.key.compareTo(other.key);
		}

	}

}
