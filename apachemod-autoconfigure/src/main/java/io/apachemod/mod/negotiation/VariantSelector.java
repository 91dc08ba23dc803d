package io.apachemod.mod.negotiation;

import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** Picks the variant that suits a request best. */
final class VariantSelector {

	/** Each trait counts only among variants that are equal in those before it. */
	private static final Comparator<Rating> BEST_FIRST = Comparator.<Rating>comparingDouble((rating) -> -rating.type())
		.thenComparingDouble((rating) -> -rating.language())
		.thenComparingInt(Rating::rank)
		.thenComparingDouble((rating) -> -rating.charset())
		.thenComparing((rating) -> List.of("", AcceptHeaders.LATIN_1).contains(rating.variant().charset()))
		.thenComparingDouble((rating) -> -rating.coding())
		.thenComparingLong((rating) -> rating.variant().size())
		.thenComparing((rating) -> rating.variant().link());

	private final AcceptHeaders accepted;

	private final LanguagePriority priority;

	private final String preferred;

	private final Table env;

	VariantSelector(Request request) {
		this.accepted = new AcceptHeaders(request);
		this.env = request.env();
		this.priority = LanguagePriority.of(request.config());
		this.preferred = Objects.toString(request.env().getFirst("prefer-language"), "").toLowerCase(Locale.ROOT);
	}

	/** Returns nothing if the client accepts none. */
	Optional<Variant> among(List<Variant> variants) {
		return best(variants.stream()
			.filter((variant) -> variant.languages().contains(this.preferred))
			.map((variant) -> rate(variant, 1, LanguagePriority.UNRANKED)))
			.or(() -> best(variants.stream().map(this::rate)));
	}

	private static Optional<Variant> best(Stream<Rating> ratings) {
		return ratings.filter(Rating::isAcceptable).min(BEST_FIRST).map(Rating::variant);
	}

	private Rating rate(Variant variant) {
		if (variant.languages().isEmpty()) {
			return rate(variant, AcceptHeaders.LAST_RESORT, LanguagePriority.UNRANKED);
		}
		double language = this.accepted.ofLanguages(variant.languages());
		int rank = this.priority.rank(variant.languages());
		if (language == 0 && this.priority.fallsBack() && rank != LanguagePriority.UNRANKED) {
			return rate(variant, AcceptHeaders.LAST_RESORT, rank);
		}
		return rate(variant, language, this.priority.prefers() ? rank : LanguagePriority.UNRANKED);
	}

	private Rating rate(Variant variant, double language, int rank) {
		return new Rating(variant, this.accepted.ofType(variant.type()), language, rank,
				this.accepted.ofCharset(variant.charset(), variant.type()),
				isSwitchedOff(variant) ? 0 : this.accepted.ofCoding(variant.coding()));
	}

	/** As in httpd, these variables hold for a variant in any coding. */
	private boolean isSwitchedOff(Variant variant) {
		return !variant.coding().isEmpty() && (this.env.containsHeader("no-gzip")
				|| ("1".equals(this.env.getFirst("gzip-only-text/html")) && !variant.type().equals("text/html")));
	}

	private record Rating(Variant variant, double type, double language, int rank, double charset, double coding) {

		boolean isAcceptable() {
			return this.type > 0 && this.language > 0 && this.charset > 0 && this.coding > 0;
		}

	}

}
