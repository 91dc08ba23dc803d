package io.apachemod.mod.cache.internal.store;

import java.util.HashSet;
import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.Purge;
import io.apachemod.mod.cache.internal.bridge.Purges;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.key.PurgeCriterion;

/**
 * What an index files entries under, so that a purge finds them without a search: each
 * tag, the URL, and the URL without its origin. An index only names candidates, and the
 * purge has the last word.
 */
public final class PurgeTerms {

	/** No URL starts with it. */
	private static final String TAG = "#";

	/** A longer term is cut, so that one long URL cannot take much of an index. */
	private static final int LONGEST = 512;

	private PurgeTerms() {
	}

	public static Set<String> of(List<CacheEntry> entries) {
		Set<String> terms = new HashSet<>();
		for (CacheEntry entry : entries) {
			String url = CacheKeys.urlOf(entry.key());
			terms.add(cut(url));
			terms.add(cut(CacheKeys.withoutOrigin(url)));
			entry.tags().forEach((tag) -> terms.add(cut(TAG + tag)));
		}
		return terms;
	}

	/** Returns where the entries that a purge matches are filed. */
	public static List<Range> rangesOf(Purge purge) {
		PurgeCriterion criterion = Purges.criterionOf(purge);
		if (criterion.shaped()) {
			String stem = criterion.stem();
			return criterion.value().startsWith(stem + ";") ? List.of(new Range(cut(stem), false))
					: List.of(new Range(cut(stem), true), new Range(cut(stem + "?"), false));
		}
		String start = criterion.isTag() ? TAG + criterion.value() : CacheKeys.urlOf(criterion.value());
		return List.of(new Range(cut(start), criterion.kind() != PurgeCriterion.Kind.PREFIX));
	}

	/**
	 * Returns the key with parts that a purge is for alone, whose URL may have thousands
	 * of others.
	 */
	public static @Nullable String keyWithPartsOf(Purge purge) {
		String key = purge.key();
		return (key != null && !CacheKeys.urlOf(key).equals(key)) ? key : null;
	}

	/** Returns the URL of a purge that names one, with its host. */
	public static @Nullable String wholeUrlOf(Purge purge) {
		PurgeCriterion criterion = Purges.criterionOf(purge);
		return (criterion.kind() == PurgeCriterion.Kind.URL && !criterion.shaped()
				&& !criterion.value().startsWith("/")) ? CacheKeys.urlOf(criterion.value()) : null;
	}

	private static String cut(String term) {
		return (term.length() > LONGEST) ? term.substring(0, LONGEST) : term;
	}

	/**
	 * Terms that stand together in a sorted index.
	 *
	 * @param exact whether it is only the one term, and not all that start with it
	 */
	public record Range(String start, boolean exact) {

		public boolean contains(String term) {
			return this.exact ? term.equals(this.start) : term.startsWith(this.start);
		}

	}

}
