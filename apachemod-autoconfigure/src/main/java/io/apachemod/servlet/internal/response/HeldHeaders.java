package io.apachemod.servlet.internal.response;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

/**
 * The headers that web filters set on commit, taken down before there is a response, as
 * Spring Security sets them only once. One that a filter has looked for first is a
 * default, which gives way to the handler's own.
 */
final class HeldHeaders {

	/** Spring Security sets none of these beside any of them, nor on a 304. */
	private static final List<String> CACHING = List.of(HttpHeaders.CACHE_CONTROL, HttpHeaders.PRAGMA,
			HttpHeaders.EXPIRES);

	private final Set<String> asked = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

	private final List<Change> changes = new ArrayList<>();

	void asked(String name) {
		this.asked.add(name);
	}

	void hold(String name, @Nullable String value, boolean adds) {
		this.changes.add(new Change(name, value, adds, this.asked.contains(name)));
	}

	void applyTo(HttpServletResponse response) {
		boolean hasCaching = response.getStatus() == HttpServletResponse.SC_NOT_MODIFIED
				|| CACHING.stream().anyMatch(response::containsHeader);
		List<Change> due = this.changes.stream()
			.filter((change) -> !change.isDefault || !(response.containsHeader(change.name)
					|| (hasCaching && CACHING.stream().anyMatch(change.name::equalsIgnoreCase))))
			.toList();
		this.changes.clear();
		for (Change change : due) {
			if (change.adds) {
				response.addHeader(change.name, change.value);
			}
			else {
				response.setHeader(change.name, change.value);
			}
		}
	}

	private record Change(String name, @Nullable String value, boolean adds, boolean isDefault) {
	}

}
