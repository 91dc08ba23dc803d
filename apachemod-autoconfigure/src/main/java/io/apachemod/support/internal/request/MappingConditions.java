package io.apachemod.support.internal.request;

import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.http.MediaType;

/**
 * What an annotated mapping goes by, other than the URL. Watching cannot tell, since
 * Spring tests every mapping's headers before its path.
 *
 * @param headers the names in its {@code headers} condition
 * @param consumes whether it has a {@code consumes} condition
 * @param produces the types that it produces, or {@code null} with no such condition
 */
public record MappingConditions(List<String> headers, boolean consumes, @Nullable Set<MediaType> produces) {

	/**
	 * Returns the headers that choose among the mappings of one path.
	 * @param type that of the response
	 */
	static Set<String> headersOf(List<MappingConditions> candidates, @Nullable String type) {
		Set<String> names = new HashSet<>();
		for (MappingConditions candidate : candidates) {
			candidate.headers.forEach((name) -> names.add(name.toLowerCase(Locale.ROOT)));
			if (candidate.consumes) {
				names.add("content-type");
			}
			// The type of a lone mapping's response says which requests accept it
			if (candidate.produces != null && (candidates.size() > 1 || type == null || candidate.produces.stream()
				.noneMatch((produced) -> type.startsWith(produced.getType() + "/" + produced.getSubtype())))) {
				names.add("accept");
			}
		}
		return names;
	}

}
