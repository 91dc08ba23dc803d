package io.apachemod.request;

import java.io.Serializable;
import java.util.AbstractMap;
import java.util.AbstractSet;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Set;
import java.util.function.BiConsumer;

import org.jspecify.annotations.Nullable;

/**
 * The entries of a {@link Table} of its own, in their order. Most have none or a few, and
 * for those a search costs less than making a name's lower case to hash it.
 */
final class TableEntries extends AbstractMap<String, List<String>> implements Serializable {

	private static final long serialVersionUID = 1L;

	private final ArrayList<Entry<String, List<String>>> entries = new ArrayList<>();

	private int indexOf(@Nullable Object name) {
		for (int i = 0; i < this.entries.size(); i++) {
			if (name instanceof String text && text.equalsIgnoreCase(this.entries.get(i).getKey())) {
				return i;
			}
		}
		return -1;
	}

	@Override
	public boolean containsKey(@Nullable Object name) {
		return indexOf(name) >= 0;
	}

	@Override
	public @Nullable List<String> get(@Nullable Object name) {
		int index = indexOf(name);
		return (index >= 0) ? this.entries.get(index).getValue() : null;
	}

	@Override
	public @Nullable List<String> put(String name, List<String> values) {
		int index = indexOf(name);
		if (index >= 0) {
			return this.entries.get(index).setValue(values);
		}
		this.entries.add(new SimpleEntry<>(name, values));
		return null;
	}

	@Override
	public @Nullable List<String> remove(@Nullable Object name) {
		int index = indexOf(name);
		return (index >= 0) ? this.entries.remove(index).getValue() : null;
	}

	/** The action may change the table. */
	@Override
	public void forEach(BiConsumer<? super String, ? super List<String>> action) {
		if (!this.entries.isEmpty()) {
			for (Entry<String, List<String>> entry : new ArrayList<>(this.entries)) {
				action.accept(entry.getKey(), entry.getValue());
			}
		}
	}

	@Override
	public int size() {
		return this.entries.size();
	}

	@Override
	public Set<Entry<String, List<String>>> entrySet() {
		return new AbstractSet<>() {

			@Override
			public Iterator<Entry<String, List<String>>> iterator() {
				return TableEntries.this.entries.iterator();
			}

			@Override
			public int size() {
				return TableEntries.this.entries.size();
			}

		};
	}

}
