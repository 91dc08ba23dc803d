package io.apachemod.config.internal;

import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;

/**
 * Finds the locations of a path, in written order. Plain prefixes are looked up, so their
 * number costs nothing.
 */
final class Locations {

	private final List<Location> locations;

	private final Map<String, List<Integer>> byPrefix = new HashMap<>();

	private final Map<Integer, Pattern> patterns = new LinkedHashMap<>();

	private int longestPrefix;

	Locations(List<Location> locations) {
		this.locations = List.copyOf(locations);
		for (int index = 0; index < locations.size(); index++) {
			Location location = locations.get(index);
			if (location.prefix() != null) {
				this.byPrefix.computeIfAbsent(location.prefix(), (prefix) -> new ArrayList<>()).add(index);
				this.longestPrefix = Math.max(this.longestPrefix, location.prefix().length());
			}
			else if (location.pattern() != null) {
				this.patterns.put(index, location.pattern());
			}
		}
	}

	MergedConfig apply(MergedConfig outer, String path) {
		if (this.locations.isEmpty()) {
			return outer;
		}
		List<Integer> matches = new ArrayList<>(4);
		for (int end = 1; end <= Math.min(path.length(), this.longestPrefix); end++) {
			if (end == path.length() || path.charAt(end) == '/' || path.charAt(end - 1) == '/') {
				matches.addAll(this.byPrefix.getOrDefault(path.substring(0, end), List.of()));
			}
		}
		this.patterns.forEach((index, pattern) -> {
			if (pattern.matcher(path).find()) {
				matches.add(index);
			}
		});
		Collections.sort(matches);
		MergedConfig config = outer;
		for (int index : matches) {
			config = config.with(this.locations.get(index).section());
		}
		return config;
	}

}
