package io.apachemod.servlet.internal.request;

import java.io.IOException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.Part;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpStatus;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ResponseStatusException;

/** A request with another query than the container has read. */
public final class QueryRequest extends ParameterMapRequest {

	private final @Nullable String query;

	private final Inherit inherit;

	private @Nullable Map<String, String[]> parameters;

	public QueryRequest(HttpServletRequest request, @Nullable String query, Inherit inherit) {
		super(request);
		this.query = query;
		this.inherit = inherit;
	}

	@Override
	public @Nullable String getQueryString() {
		return this.query;
	}

	@Override
	public Map<String, String[]> getParameterMap() {
		if (this.parameters == null) {
			MultiValueMap<String, String> all = parse(this.query);
			if (this.inherit != Inherit.NOTHING) {
				// The container gives a name's values of the query before those of a form
				MultiValueMap<String, String> replaced = parse(
						(this.inherit == Inherit.FORM) ? super.getQueryString() : null);
				super.getParameterMap().forEach((name, values) -> Arrays.stream(values)
					.skip(replaced.getOrDefault(name, List.of()).size())
					.forEach((value) -> all.add(name, value)));
			}
			Map<String, String[]> parameters = new LinkedHashMap<>();
			all.forEach((name, values) -> parameters.put(name, values.toArray(String[]::new)));
			this.parameters = Collections.unmodifiableMap(parameters);
		}
		return this.parameters;
	}

	@Override
	public Collection<Part> getParts() throws IOException, ServletException {
		return (this.inherit != Inherit.NOTHING) ? super.getParts() : List.of();
	}

	@Override
	public @Nullable Part getPart(String name) throws IOException, ServletException {
		return (this.inherit != Inherit.NOTHING) ? super.getPart(name) : null;
	}

	private static MultiValueMap<String, String> parse(@Nullable String query) {
		MultiValueMap<String, String> parameters = new LinkedMultiValueMap<>();
		for (String pair : StringUtils.tokenizeToStringArray(query, "&", false, true)) {
			String[] parts = pair.split("=", 2);
			try {
				parameters.add(URLDecoder.decode(parts[0], StandardCharsets.UTF_8),
						(parts.length == 2) ? URLDecoder.decode(parts[1], StandardCharsets.UTF_8) : "");
			}
			catch (IllegalArgumentException ex) {
				throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "The query has a malformed escape.", ex);
			}
		}
		return parameters;
	}

	/** Which parameters of the wrapped request follow those of the query. */
	public enum Inherit {

		/**
		 * The container must not read a body that is filtered, or that may have failed.
		 */
		NOTHING,

		/** Those of the body, as after a rewrite. */
		FORM,

		/** Those of its query too, as after a forward. */
		ALL

	}

}
