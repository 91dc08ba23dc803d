package io.apachemod.config;

import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A line such as {@code Options +A -B}, which changes the set that outer scopes made, or
 * {@code Options A B}, which replaces it.
 *
 * @param <E> the type of the members
 * @param replaces whether the outer set is dropped
 * @param added what is put in
 * @param removed what is taken out
 */
public record SetChange<E extends Enum<E>>(boolean replaces, Set<E> added, Set<E> removed) {

	/**
	 * Reads a line of constants, {@code All} and {@code None}.
	 * @param all what {@code All} stands for
	 */
	public static <E extends Enum<E>> SetChange<E> parse(Directive line, Class<E> type, Set<E> all) {
		Set<E> added = EnumSet.noneOf(type);
		Set<E> removed = EnumSet.noneOf(type);
		boolean replaces = false;
		for (String word : line.expect(1, "[+|-]name...").arguments()) {
			String name = word.replaceFirst("^[+-]", "");
			replaces |= name.equals(word);
			Set<E> meant = name.equalsIgnoreCase("All") ? all
					: name.equalsIgnoreCase("None") ? Set.of() : Set.of(ValueParsers.choice(name, type));
			(word.startsWith("-") ? removed : added).addAll(meant);
			(word.startsWith("-") ? added : removed).removeAll(meant);
		}
		return new SetChange<>(replaces, added, removed);
	}

	/** Applies changes in their order. */
	public static <E extends Enum<E>> Set<E> apply(Set<E> initial, List<SetChange<E>> changes) {
		Set<E> members = new HashSet<>(initial);
		for (SetChange<E> change : changes) {
			if (change.replaces) {
				members.clear();
			}
			members.addAll(change.added);
			members.removeAll(change.removed);
		}
		return Set.copyOf(members);
	}

}
