package io.apachemod.mod.negotiation;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.web.util.UriUtils;

import io.apachemod.config.Option;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.TypeCheckerHook;
import io.apachemod.request.Request;

/**
 * Answers a name that no file has with one of the files that add extensions to it.
 */
final class MultiViews implements TypeCheckerHook {

	/** Each costs a subrequest. */
	private static final int MOST_CANDIDATES = 256;

	private static final Log logger = LogFactory.getLog(MultiViews.class);

	@Override
	public Outcome checkType(Request request) {
		Path missing = request.filename();
		if (missing == null || request.fileInfo() != null || !request.pathInfo().isEmpty() || request.handler() != null
				|| !Option.in(request.config()).contains(Option.MULTI_VIEWS)) {
			return Outcome.DECLINED;
		}
		return Outcome.blocking(() -> Outcome.later(Flux.fromIterable(candidates(missing))
			.concatMap((file) -> lookUp(request, missing, file))
			.collectList()
			.map((variants) -> variants.isEmpty() ? Outcome.DECLINED : answer(request, variants))));
	}

	private static List<Path> candidates(Path missing) {
		String prefix = missing.getFileName() + ".";
		try (Stream<Path> siblings = Files.list(missing.resolveSibling(""))) {
			List<Path> files = siblings.filter((file) -> file.getFileName().toString().startsWith(prefix))
				.limit(MOST_CANDIDATES + 1)
				.toList();
			if (files.size() <= MOST_CANDIDATES) {
				return files;
			}
			logger.warn("MultiViews leaves out " + Escapes.unsafe(missing.toString()) + ", as more than "
					+ MOST_CANDIDATES + " files start with that name");
		}
		catch (IOException | UncheckedIOException ex) {
			logger.warn("MultiViews cannot read the directory of " + Escapes.unsafe(missing.toString()), ex);
		}
		return List.of();
	}

	private static Mono<Variant> lookUp(Request request, Path missing, Path file) {
		String link = UriUtils.encode(file.getFileName().toString(), StandardCharsets.UTF_8);
		return request.lookUp(link + query(request))
			.filter((lookup) -> isVariant(lookup.request(), missing, file))
			.map((lookup) -> Variant.of(lookup, link));
	}

	private static boolean isVariant(Request found, Path missing, Path file) {
		// A leftover such as page.html.orig must not answer for the page
		String added = file.getFileName().toString().substring(missing.getFileName().toString().length() + 1);
		List<String> unknown = found.notes().getOrEmpty("unknown-extensions");
		return found.status() == 200 && !found.isRedirecting() && file.equals(found.filename())
				&& found.fileInfo() != null && found.fileInfo().isRegularFile()
				&& !found.fileHeaders().mediaType().isEmpty()
				&& Stream.of(added.toLowerCase(Locale.ROOT).split("\\.", -1))
					.noneMatch((extension) -> extension.isEmpty() || unknown.contains(extension));
	}

	private static Outcome answer(Request request, List<Variant> variants) {
		boolean reads = request.method().equals(HttpMethod.GET) || request.method().equals(HttpMethod.HEAD);
		if (reads) {
			request.errHeadersOut().merge(HttpHeaders.VARY, "negotiate");
		}
		vary(request, "accept", variants, Variant::type);
		vary(request, "accept-language", variants, Variant::languages);
		vary(request, "accept-charset", variants, Variant::charset);
		vary(request, "accept-encoding", variants, Variant::coding);
		Variant best = new VariantSelector(request).among(variants).orElse(null);
		if (best == null) {
			return Outcome.status(406);
		}
		if (reads) {
			best.lookup().adopt();
			request.fileHeaders().set(HttpHeaders.CONTENT_LOCATION, best.link());
		}
		else {
			// The lookup has shown only that a GET is allowed
			request.internalRedirect(best.link() + query(request));
		}
		return Outcome.OK;
	}

	private static void vary(Request request, String header, List<Variant> variants, Function<Variant, Object> trait) {
		if (variants.stream().map(trait).distinct().count() > 1) {
			request.errHeadersOut().merge(HttpHeaders.VARY, header);
		}
	}

	/**
	 * Makes {@code Vary} one of the handler's headers, since a cache stores only those,
	 * and a quick hit has no negotiation to set it again.
	 */
	static Outcome handOverVary(Request request) {
		if (request.fileHeaders().containsHeader(HttpHeaders.CONTENT_LOCATION)) {
			request.headersOut().addAll(HttpHeaders.VARY, request.errHeadersOut().getOrEmpty(HttpHeaders.VARY));
			request.errHeadersOut().unset(HttpHeaders.VARY);
		}
		return Outcome.DECLINED;
	}

	private static String query(Request request) {
		return (request.query() != null) ? "?" + request.query() : "";
	}

}
