package io.apachemod.servlet.internal.request;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;

import io.apachemod.expr.Escapes;
import io.apachemod.request.Request;
import io.apachemod.support.internal.url.ShownUrl;

/**
 * A request without what the cache keeps back of its URL. It asks anew each time, since a
 * container puts the wrapper of a forward or an include below it.
 */
public final class ShownUrlRequest extends ParameterMapRequest {

	private final ShownUrl shown;

	private final MultiValueMap<String, String> whole;

	private final MultiValueMap<String, String> kept;

	private ShownUrlRequest(HttpServletRequest request, ShownUrl shown) {
		super(request);
		this.shown = shown;
		this.whole = parse(request.getQueryString());
		this.kept = parse(shown.query(request.getQueryString()));
	}

	public static HttpServletRequest over(HttpServletRequest request, Request record) {
		ShownUrl shown = ShownUrl.of(record);
		return (shown != null) ? new ShownUrlRequest(request, shown) : request;
	}

	/** Leaves it to the container to refuse a malformed escape. */
	private static MultiValueMap<String, String> parse(@Nullable String query) {
		MultiValueMap<String, String> parameters = new LinkedMultiValueMap<>();
		for (String pair : StringUtils.tokenizeToStringArray(query, "&", false, true)) {
			String[] parts = pair.replace('+', ' ').split("=", 2);
			parameters.add(Escapes.unescape(parts[0]), (parts.length == 2) ? Escapes.unescape(parts[1]) : "");
		}
		return parameters;
	}

	@Override
	public @Nullable String getQueryString() {
		return this.shown.query(super.getQueryString());
	}

	@Override
	public String getRequestURI() {
		return this.shown.path(super.getRequestURI());
	}

	@Override
	public StringBuffer getRequestURL() {
		return new StringBuffer(this.shown.path(super.getRequestURL().toString()));
	}

	/** After a dispatch, these have the URL that the request came with. */
	@Override
	public @Nullable Object getAttribute(String name) {
		Object value = super.getAttribute(name);
		if (value instanceof String text && name.startsWith("jakarta.servlet.")) {
			return name.endsWith(".query_string") ? this.shown.query(text)
					: name.endsWith(".request_uri") ? this.shown.path(text) : text;
		}
		return value;
	}

	@Override
	public Map<String, String[]> getParameterMap() {
		Map<String, String[]> all = super.getParameterMap();
		Map<String, String[]> parameters = new LinkedHashMap<>();
		Stream.concat(this.kept.keySet().stream(), all.keySet().stream()).forEach((name) -> {
			String[] values = all.containsKey(name) ? shownOf(name, all.get(name)) : new String[0];
			if (values.length > 0) {
				parameters.put(name, values);
			}
		});
		return Collections.unmodifiableMap(parameters);
	}

	/** The values of a dispatch come before those of the query. */
	private String[] shownOf(String name, String[] values) {
		int sent = this.whole.getOrDefault(name, List.of()).size();
		List<String> left = this.kept.getOrDefault(name, List.of());
		return (left.size() == sent) ? values
				: Stream.concat(Stream.of(values).limit(Math.max(0, values.length - sent)), left.stream())
					.toArray(String[]::new);
	}

}
