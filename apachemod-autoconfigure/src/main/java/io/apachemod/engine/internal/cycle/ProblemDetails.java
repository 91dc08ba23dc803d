package io.apachemod.engine.internal.cycle;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.json.JsonWriter;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.http.InvalidMediaTypeException;
import org.springframework.http.MediaType;
import org.springframework.util.InvalidMimeTypeException;

/** The built-in answer to a client that asks for JSON (RFC 9457). */
final class ProblemDetails {

	private ProblemDetails() {
	}

	/** Tells whether a client names JSON, and rates nothing above it nor HTML as high. */
	static boolean areAskedFor(HttpHeaders request) {
		List<MediaType> accepted;
		try {
			accepted = request.getAccept();
		}
		catch (InvalidMediaTypeException | InvalidMimeTypeException ex) {
			return false;
		}
		double json = 0;
		double html = -1;
		double wildcard = 0;
		for (MediaType range : accepted) {
			if (range.getSubtype().equals("json") || "json".equals(range.getSubtypeSuffix())) {
				json = Math.max(json, range.getQualityValue());
			}
			else if (range.equalsTypeAndSubtype(MediaType.TEXT_HTML)) {
				html = Math.max(html, range.getQualityValue());
			}
			else if (range.includes(MediaType.TEXT_HTML)) {
				wildcard = Math.max(wildcard, range.getQualityValue());
			}
		}
		return json > 0 && ((html >= 0) ? json > html : json >= wildcard);
	}

	static String write(int code, @Nullable String detail, String instance) {
		HttpStatus status = HttpStatus.resolve(code);
		Map<String, Object> problem = new LinkedHashMap<>();
		problem.put("type", "about:blank");
		if (status != null) {
			problem.put("title", status.getReasonPhrase());
		}
		problem.put("status", code);
		if (detail != null) {
			problem.put("detail", detail);
		}
		problem.put("instance", instance);
		return JsonWriter.standard().writeToString(problem);
	}

}
