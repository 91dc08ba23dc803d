package io.apachemod.config.internal.scope;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;

/** Gathers the parts of a configuration that have no effect, and where they stand. */
public final class UnusedParts {

	private final Map<String, Set<String>> places = new LinkedHashMap<>();

	/** Adds a part whose words say where it stands, if it stands anywhere. */
	public void add(String what) {
		this.places.computeIfAbsent(what, (absent) -> new LinkedHashSet<>());
	}

	public void add(String what, String place) {
		add(what);
		if (!what.contains(place)) {
			this.places.computeIfAbsent(what, (absent) -> new LinkedHashSet<>()).add(place);
		}
	}

	public Set<String> names() {
		return Collections.unmodifiableSet(this.places.keySet());
	}

	public Set<String> placesOf(String what) {
		return Collections.unmodifiableSet(this.places.getOrDefault(what, Set.of()));
	}

}
