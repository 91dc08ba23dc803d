package io.apachemod.mod.cache.internal.store.memory;

import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.stream.Stream;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.store.PurgeTerms;

/** Finds the keys that a purge may match, among those of a store on the heap. */
final class KeyIndex {

	/** A posting, its share of the skip list, and a string without its characters. */
	private static final int POSTING_BYTES = 104;

	private final NavigableSet<Posting> postings = new ConcurrentSkipListSet<>();

	/** Returns the heap that the index takes for the entries of one key. */
	static long weightOf(List<CacheEntry> entries) {
		return PurgeTerms.of(entries).stream().mapToLong((term) -> POSTING_BYTES + term.length()).sum();
	}

	/**
	 * Follows a change of a key's entries. Calls for one key must not overlap. A term that
	 * stays is never missing, so a purge may run meanwhile.
	 */
	void changed(String key, List<CacheEntry> before, List<CacheEntry> after) {
		if (before.equals(after)) {
			return;
		}
		Set<String> gone = PurgeTerms.of(before);
		for (String term : PurgeTerms.of(after)) {
			if (!gone.remove(term)) {
				this.postings.add(new Posting(term, key));
			}
		}
		gone.forEach((term) -> this.postings.remove(new Posting(term, key)));
	}

	/** Gives the keys as it comes to them, so they may be removed on the way. */
	Stream<String> candidates(Purge purge) {
		String key = PurgeTerms.keyWithPartsOf(purge);
		return (key != null) ? Stream.of(key) : PurgeTerms.rangesOf(purge)
			.stream()
			.flatMap((range) -> Stream.iterate(this.postings.ceiling(new Posting(range.start(), "")),
					(posting) -> posting != null && range.contains(posting.term()), this.postings::higher))
			.map(Posting::key);
	}

	private record Posting(String term, String key) implements Comparable<Posting> {

		@Override
		public int compareTo(Posting other) {
			int byTerm = this.term.compareTo(other.term);
			return (byTerm != 0) ? byTerm : this.key.compareTo(other.key);
		}

	}

}
