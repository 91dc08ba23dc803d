package io.apachemod.mod.compress.internal.response;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.mod.compress.internal.coding.CodingRegistry;
import io.apachemod.request.Table;

/** What a client says of codings (RFC 9110, 12.5.3). */
final class AcceptEncoding {

	private static final Pattern WEIGHT = Pattern.compile("\\s*[qQ]\\s*=\\s*([01](?:\\.\\d*)?|\\.\\d+)\\s*");

	/** Nearly all clients send one of a few texts. */
	private static final AtomicReferenceArray<@Nullable AcceptEncoding> recent = new AtomicReferenceArray<>(31);

	private final Map<String, Double> weights = new HashMap<>(8);

	private final @Nullable String text;

	static AcceptEncoding of(Table headers) {
		String text = headers.joined(HttpHeaders.ACCEPT_ENCODING);
		int slot = Math.floorMod(Objects.hashCode(text), recent.length());
		AcceptEncoding known = recent.get(slot);
		if (known == null || !Objects.equals(known.text, text)) {
			known = new AcceptEncoding(headers, text);
			recent.lazySet(slot, known);
		}
		return known;
	}

	private AcceptEncoding(Table headers, @Nullable String text) {
		this.text = text;
		for (String element : headers.elements(HttpHeaders.ACCEPT_ENCODING)) {
			int end = element.indexOf(';');
			double weight = 1;
			if (end >= 0) {
				// A weight that cannot be read is no consent
				Matcher given = WEIGHT.matcher(element).region(end + 1, element.length());
				weight = given.matches() ? Math.min(1, Double.parseDouble(given.group(1))) : 0;
			}
			this.weights.merge(CodingRegistry.canonical(((end >= 0) ? element.substring(0, end) : element).trim()),
					weight, Math::min);
		}
	}

	/**
	 * Returns the best of the codings, the earliest among equals, or {@code null} for
	 * none at all.
	 */
	<C> @Nullable C choose(List<C> offered, Function<C, String> name) {
		C best = null;
		double bestWeight = 0;
		for (C coding : offered) {
			double weight = weight(name.apply(coding), 0);
			if (weight > bestWeight) {
				best = coding;
				bestWeight = weight;
			}
		}
		return (bestWeight >= weight("identity", 0)) ? best : null;
	}

	/** Returns all codings that could be {@link #choose chosen}, the best first. */
	<C> List<C> rank(List<C> offered, Function<C, String> name) {
		if (this.weights.isEmpty()) {
			return List.of();
		}
		List<C> rest = new ArrayList<>(offered);
		List<C> ranked = new ArrayList<>(rest.size());
		for (C best = choose(rest, name); best != null; best = choose(rest, name)) {
			rest.remove(best);
			ranked.add(best);
		}
		return ranked;
	}

	boolean accepts(String coding) {
		return weight(coding, 0) > 0;
	}

	boolean refusesIdentity() {
		return weight("identity", 1) == 0;
	}

	private double weight(String coding, double unmentioned) {
		Double weight = this.weights.get(coding);
		return (weight != null) ? weight : this.weights.getOrDefault("*", unmentioned);
	}

}
