package io.apachemod.config;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.TreeSet;
import java.util.stream.IntStream;

/**
 * Helps people who mistype a name.
 */
public final class Names {

	private static final int MOST_LISTED = 12;

	private static final int MOST_COMPARED = 100;

	private Names() {
	}

	/**
	 * Words a refusal that gives the nearest known name, and all of them where they are
	 * few.
	 * @param kind what was looked for, such as {@code "output filter"}
	 */
	public static String unknown(String kind, String name, Collection<String> known) {
		String typed = name.substring(0, Math.min(name.length(), MOST_COMPARED)).toLowerCase(Locale.ROOT);
		StringBuilder message = new StringBuilder("There is no " + kind + " '" + name + "'.");
		known.stream()
			.sorted()
			.min(Comparator.comparingInt((candidate) -> distance(typed, candidate.toLowerCase(Locale.ROOT))))
			.ifPresent((nearest) -> message.append(" The nearest is '").append(nearest).append("'."));
		if (known.size() > 1 && known.size() <= MOST_LISTED) {
			message.append(" Choose from: ").append(String.join(", ", new TreeSet<>(known))).append('.');
		}
		return message.toString();
	}

	private static int distance(String from, String to) {
		int[] row = IntStream.rangeClosed(0, to.length()).toArray();
		for (int i = 1; i <= from.length(); i++) {
			int diagonal = row[0];
			row[0] = i;
			for (int j = 1; j <= to.length(); j++) {
				int replaced = diagonal + ((from.charAt(i - 1) == to.charAt(j - 1)) ? 0 : 1);
				diagonal = row[j];
				row[j] = Math.min(replaced, Math.min(row[j], row[j - 1]) + 1);
			}
		}
		return row[to.length()];
	}

}
