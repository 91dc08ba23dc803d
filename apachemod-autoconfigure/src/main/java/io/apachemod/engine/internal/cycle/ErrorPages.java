package io.apachemod.engine.internal.cycle;

import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** The built-in answer for a status: a page, or a problem detail. */
final class ErrorPages {

	/** What describes a body that is not going to be sent. */
	private static final List<String> STALE = List.of(HttpHeaders.CONTENT_LENGTH, HttpHeaders.CONTENT_TYPE,
			HttpHeaders.CONTENT_ENCODING, HttpHeaders.CONTENT_LANGUAGE, HttpHeaders.CONTENT_LOCATION,
			HttpHeaders.CONTENT_RANGE, HttpHeaders.CONTENT_DISPOSITION, HttpHeaders.TRANSFER_ENCODING,
			HttpHeaders.ACCEPT_RANGES, HttpHeaders.ETAG, HttpHeaders.LAST_MODIFIED, HttpHeaders.AGE);

	private static final List<String> FRESHNESS = List.of(HttpHeaders.CACHE_CONTROL, HttpHeaders.EXPIRES);

	private ErrorPages() {
	}

	static void dropStaleHeaders(Request request) {
		STALE.forEach(request.headersOut()::unset);
		request.headersOut().dropChecksums();
		Table own = request.handlerHeaders();
		FRESHNESS.stream().filter(own::containsHeader).forEach(request.headersOut()::unset);
	}

	/** Sets the headers of the page for the request's status, and returns its body. */
	static Brigade render(Request request, @Nullable String reason) {
		int code = request.status();
		if (code < 300 || code == 304) {
			return Brigade.of(Bucket.eos());
		}

		String shown = (code < 500) ? reason : null;
		if (request.main() == null && ProblemDetails.areAskedFor(request.headersIn())) {
			request.headersOut().setContentType(MediaType.APPLICATION_PROBLEM_JSON);
			request.headersOut().merge(HttpHeaders.VARY, HttpHeaders.ACCEPT);
			return Brigade.of(Bucket.of(ProblemDetails.write(code, shown, request.unparsedUri().split("\\?", 2)[0])),
					Bucket.eos());
		}
		HttpStatus status = HttpStatus.resolve(code);
		String title = code + ((status != null) ? " " + status.getReasonPhrase() : "");
		StringBuilder page = new StringBuilder(
				"<!DOCTYPE html>\n<html lang=\"en\">\n<title>" + title + "</title>\n<h1>" + title + "</h1>\n");
		String location = request.headersOut().getFirst(HttpHeaders.LOCATION);
		if (code < 400 && location != null) {
			page.append("<p>Go on to ").append(HtmlUtils.htmlEscape(location, "UTF-8")).append("</p>\n");
		}
		if (shown != null) {
			page.append("<p>").append(HtmlUtils.htmlEscape(shown, "UTF-8")).append("</p>\n");
		}
		request.headersOut().set(HttpHeaders.CONTENT_TYPE, Table.htmlType(page));
		return Brigade.of(Bucket.of(page.append("</html>\n")), Bucket.eos());
	}

}
