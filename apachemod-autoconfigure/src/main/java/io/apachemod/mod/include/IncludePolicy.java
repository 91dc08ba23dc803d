package io.apachemod.mod.include;

import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;

import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;

import io.apachemod.config.Config;
import io.apachemod.config.Option;
import io.apachemod.config.SetChange;
import io.apachemod.filter.OutputFilter;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ObservationScope;

/** Decides whether a response is parsed, and makes its headers fit. */
final class IncludePolicy {

	static final String FILTER = "INCLUDES";

	private static final Log logger = LogFactory.getLog(IncludePolicy.class);

	private static final String PARSED_NOTE = "ssi-parsed";

	private static final Pattern FOR_SHARED_CACHES = Pattern.compile("(?i)(public|private|s-maxage)\\s*(=.*)?");

	private static final Function<Config, Permission> PERMISSION = IncludePolicy::permission;

	private static final Function<Config, AtomicBoolean> WARNED = IncludePolicy::notYetWarned;

	private IncludePolicy() {
	}

	static void insertForHandler(Request request) {
		if ("server-parsed".equals(request.handler())) {
			request.outputFilters().add(FILTER);
			if (!request.fileHeaders().containsHeader(HttpHeaders.CONTENT_TYPE)) {
				request.fileHeaders().setContentType(MediaType.TEXT_HTML);
			}
		}
	}

	static OutputFilter begin(Request request) {
		// An error page may quote the client, and a second placing would take what the
		// first wrote for tags
		if (request.isErrorPage() || request.notes().containsHeader(PARSED_NOTE)) {
			return OutputFilter.PASS;
		}
		Permission permission = request.config().derive(PERMISSION);
		if (permission == Permission.NONE) {
			return refuse(request, "the option is off there. Add 'options: +Includes' beside the filter in YAML, "
					+ "or 'Options +Includes' in an httpd file.");
		}
		if (request.headersOut().containsHeader(HttpHeaders.CONTENT_ENCODING)) {
			return refuse(request, "it is compressed. Place the filter INFLATE before INCLUDES.");
		}
		request.notes().set(PARSED_NOTE, "1");
		keepFromSharedCaches(request);
		return OutputFilter.inMemory(new IncludeFilter(request, permission == Permission.TEXT_PARTS));
	}

	private static OutputFilter refuse(Request request, String reason) {
		if (!request.config().derive(WARNED).getAndSet(true)) {
			ObservationScope.run(request,
					() -> logger.warn("The filter INCLUDES leaves " + request.rawPath() + " unparsed, as " + reason));
		}
		return OutputFilter.PASS;
	}

	private static AtomicBoolean notYetWarned(Config config) {
		return new AtomicBoolean();
	}

	/** The headers leave before it is known whose parts the page holds. */
	private static void keepFromSharedCaches(Request request) {
		request.root().env().set("no-cache", "1");
		Table headers = request.headersOut();
		Stream<String> others = headers.elements(HttpHeaders.CACHE_CONTROL)
			.stream()
			.filter(FOR_SHARED_CACHES.asMatchPredicate().negate());
		headers.setCacheControl(Stream.concat(Stream.of("private"), others).collect(Collectors.joining(", ")));
		headers.unset("CDN-Cache-Control");
		headers.unset("Surrogate-Control");
	}

	/** As in httpd, a minus before either option turns both off. */
	private static Permission permission(Config config) {
		Permission permission = Permission.NONE;
		for (SetChange<Option> change : config.get(Option.SETTING)) {
			if (change.added().contains(Option.INCLUDES)) {
				permission = Permission.ANY_PARTS;
			}
			else if (change.added().contains(Option.INCLUDES_NOEXEC)) {
				permission = Permission.TEXT_PARTS;
			}
			else if (change.replaces() || change.removed().contains(Option.INCLUDES)
					|| change.removed().contains(Option.INCLUDES_NOEXEC)) {
				permission = Permission.NONE;
			}
		}
		return permission;
	}

	private enum Permission {

		NONE, TEXT_PARTS, ANY_PARTS

	}

}
