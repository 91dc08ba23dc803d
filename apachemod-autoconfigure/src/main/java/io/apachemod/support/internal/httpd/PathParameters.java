package io.apachemod.support.internal.httpd;

import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;

import io.apachemod.expr.Escapes;
import io.apachemod.request.Request;

/**
 * Gives an upstream the {@code ;parameters} of a path, such as a session's id, which
 * patterns do not see.
 */
public final class PathParameters {

	private PathParameters() {
	}

	/**
	 * Puts the request's parameters back on the segments that a rule has taken over.
	 * @param url with no query, or just a path
	 * @param fixedLength how much of it stands before anything of the request
	 */
	public static String restore(Request request, String url, int fixedLength) {
		String raw = request.rawPath();
		int start = url.indexOf('/', url.startsWith("/") ? 0 : url.indexOf("//") + 2);
		if (start < 0 || raw.indexOf(';') < 0) {
			return url;
		}
		Map<String, Deque<String>> byName = new HashMap<>();
		for (String segment : raw.substring(1).split("/", -1)) {
			String name = segment.split(";", 2)[0];
			byName.computeIfAbsent(Escapes.unescape(name), (absent) -> new ArrayDeque<>())
				.push(segment.substring(name.length()));
		}
		String[] segments = url.substring(start + 1).split("/", -1);
		int end = url.length();
		// From the end, as a rule most often changes the start
		for (int i = segments.length - 1; i >= 0 && end >= fixedLength; i--) {
			Deque<String> parameters = byName.get(Escapes.unescape(segments[i]));
			end -= segments[i].length() + 1;
			segments[i] += (parameters != null && !parameters.isEmpty()) ? parameters.pop() : "";
		}
		return url.substring(0, start + 1) + String.join("/", segments);
	}

}
