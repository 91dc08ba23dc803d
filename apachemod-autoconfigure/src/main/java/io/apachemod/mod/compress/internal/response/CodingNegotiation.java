package io.apachemod.mod.compress.internal.response;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;

import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;

import io.apachemod.config.Config;
import io.apachemod.filter.MediaTypePatterns;
import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.compress.ContentCoding;
import io.apachemod.mod.compress.internal.coding.CodingRegistry;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;
import io.apachemod.request.OutputFilters;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.response.CodingFilters;
import io.apachemod.support.internal.response.CodingForecast;

/**
 * Decides whether a response is encoded, and how. The names DEFLATE, BROTLI_COMPRESS and
 * ZSTD_COMPRESS only say what is on offer; the first of them that a response reaches
 * decides for all.
 */
public final class CodingNegotiation implements CodingForecast {

	static final String TOPIC = "coding";

	static final Function<Config, MediaTypePatterns> AUTO_TYPES = CodingNegotiation::autoTypes;

	private final CodingRegistry codings;

	private final ETagTranslation translation;

	private final Recompression recompression;

	private final Function<Config, List<ContentCoding>> preferred;

	public CodingNegotiation(CodingRegistry codings, ETagTranslation translation, Recompression recompression) {
		this.codings = codings;
		this.translation = translation;
		this.recompression = recompression;
		this.preferred = (config) -> codings.named(Stream.concat(config.get(CompressionSettings.CODINGS).stream(),
				config.isSet(CompressionSettings.CODINGS) ? Stream.empty() : codings.names().stream()));
	}

	private static MediaTypePatterns autoTypes(Config config) {
		List<String> types = new ArrayList<>(config.get(CompressionSettings.TYPES));
		if (config.get(CompressionSettings.EVENT_STREAMS)) {
			types.add(MediaType.TEXT_EVENT_STREAM_VALUE);
		}
		return MediaTypePatterns.of(types).forCodings();
	}

	public static void placeAutomatically(Request request) {
		if (request.config().get(CompressionSettings.AUTO) && !CodingFilters.isAnyPlaced(request)) {
			MediaTypePatterns types = request.config().derive(AUTO_TYPES);
			request.outputFilters().addByType(CodingFilters.ALL_CODINGS, !request.isTraced() ? types : (type) -> {
				boolean listed = types.test(type);
				if (!listed) {
					request.trace(TOPIC, "None: '" + type + "' is not among compression.types");
				}
				return listed;
			});
		}
	}

	/** Returns the coding filters that would run for the response as it stands. */
	static List<String> applicable(Request request) {
		return applicable(request, "");
	}

	private static List<String> applicable(Request request, String running) {
		OutputFilters filters = request.outputFilters();
		List<String> names = new ArrayList<>(1);
		for (String name : filters.names()) {
			if (CodingFilters.includes(name) && (name.equals(running) || filters.applies(name))) {
				names.add(name);
			}
		}
		return names;
	}

	static boolean isOpenToCoding(Table headers) {
		String present = headers.getFirst(HttpHeaders.CONTENT_ENCODING);
		return (present == null || present.isBlank() || present.equalsIgnoreCase("identity"))
				&& !headers.hasElement(HttpHeaders.CACHE_CONTROL, "no-transform");
	}

	private static boolean announcesChecksum(Table headers) {
		for (String name : headers.elements(HttpHeaders.TRAILER)) {
			Table trailer = new Table();
			trailer.set(name, "");
			trailer.dropChecksums();
			if (trailer.isEmpty()) {
				return true;
			}
		}
		return false;
	}

	static void vary(Table headers) {
		if (!headers.hasElement(HttpHeaders.VARY, "*")) {
			headers.merge(HttpHeaders.VARY, HttpHeaders.ACCEPT_ENCODING);
		}
	}

	public OutputFilter filterFor(String name, Request request) {
		this.translation.reviewResponse(request);
		Table headers = request.headersOut();
		int status = request.status();
		List<String> placed = applicable(request, name);
		if (status < 200 || status == 204 || status == 304 || placed.indexOf(name) != 0) {
			return OutputFilter.PASS;
		}
		if (!isOpenToCoding(headers)) {
			request.trace(TOPIC, "None: the response is encoded already, or says no-transform");
			return OutputFilter.PASS;
		}
		if (announcesChecksum(headers)) {
			request.trace(TOPIC, "None: a checksum of the plain bytes follows as a trailer");
			return OutputFilter.PASS;
		}
		vary(headers);
		// A range is a range of the plain bytes
		if (status == 206 || headers.containsHeader(HttpHeaders.CONTENT_RANGE)
				|| request.headersIn().hasElement(HttpHeaders.CACHE_CONTROL, "no-transform")) {
			request.trace(TOPIC, "None: the response is a range, or the request says no-transform");
			return OutputFilter.PASS;
		}
		AcceptEncoding accepted = AcceptEncoding.of(request.headersIn());
		List<ContentCoding> acceptable = rank(request, placed, accepted);
		if (request.isTraced()) {
			request.trace(TOPIC,
					(!acceptable.isEmpty() ? acceptable.get(0).name() + " is the best on offer"
							: "None on offer is acceptable") + " for Accept-Encoding: "
							+ Objects.toString(request.headersIn().joined(HttpHeaders.ACCEPT_ENCODING), "(none)"));
		}
		long minSize = accepted.refusesIdentity() ? 1
				: Math.max(1, request.config().get(CompressionSettings.MIN_SIZE).toBytes());
		return !acceptable.isEmpty()
				? new CompressFilter(request, acceptable, minSize, this.codings, this.recompression)
				: OutputFilter.PASS;
	}

	@Override
	public List<String> formsFor(Request request, long length, boolean filtersPlaced) {
		Config config = request.config();
		boolean auto = config.get(CompressionSettings.AUTO);
		List<String> placed = filtersPlaced ? applicable(request)
				: (!auto || config.derive(AUTO_TYPES).test(request.headersOut().mediaType()))
						? List.of(CodingFilters.ALL_CODINGS) : List.of();
		if (placed.isEmpty() || length < config.get(CompressionSettings.MIN_SIZE).toBytes()
				|| request.headersIn().hasElement(HttpHeaders.CACHE_CONTROL, "no-transform")) {
			return List.of();
		}
		// Where the filters are not known, a form that exists is the best sign of them
		return rank(request, placed, AcceptEncoding.of(request.headersIn())).stream()
			.limit((filtersPlaced || auto) ? 1 : Long.MAX_VALUE)
			.flatMap((coding) -> Stream.of(coding.name() + Recompression.SUFFIX, coding.name()))
			.toList();
	}

	private List<ContentCoding> rank(Request request, List<String> placed, AcceptEncoding accepted) {
		List<ContentCoding> offered = request.config().derive(this.preferred);
		if (!placed.contains(CodingFilters.ALL_CODINGS)) {
			List<String> named = placed.stream().map(CodingFilters.CODING_BY_FILTER::get).toList();
			offered = this.codings.named(
					Stream.concat(offered.stream().map(ContentCoding::name).filter(named::contains), named.stream()));
		}
		Table env = request.env();
		if (env.isEmpty()) {
			return accepted.rank(offered, ContentCoding::name);
		}
		List<ContentCoding> open = new ArrayList<>(offered.size());
		for (ContentCoding coding : offered) {
			if (isSwitchedOff(coding.name(), request)) {
				continue;
			}
			if (coding.name().equals("gzip") && env.containsHeader("force-gzip")) {
				return List.of(coding);
			}
			open.add(coding);
		}
		return accepted.rank(open, ContentCoding::name);
	}

	static boolean isSwitchedOff(String coding, Request request) {
		Table env = request.env();
		return env.containsHeader(coding.equals("br") ? "no-brotli" : "no-" + coding)
				|| (coding.equals("gzip") && "1".equals(env.getFirst("gzip-only-text/html"))
						&& !request.headersOut().mediaType().equals("text/html"));
	}

}
