package io.apachemod.demo.examples;

import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatus;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import org.springframework.util.LinkedMultiValueMap;
import org.springframework.util.MultiValueMap;
import org.springframework.util.StringUtils;
import org.springframework.web.server.ResponseStatusException;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.bucket.Brigade;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;

/**
 * A handler: shows a request's headers, query and form. It answers where
 * {@code set-handler} is {@code echo}.
 */
@Component
class Echo implements HandlerHook {

	private static final int LARGEST_FORM = 8192;

	@Override
	public Outcome handle(Request request) {
		if (!"echo".equals(request.handler())) {
			return Outcome.DECLINED;
		}
		request.allowedMethods().addAll(List.of(HttpMethod.GET, HttpMethod.HEAD, HttpMethod.POST));
		if (!request.allowedMethods().contains(request.method())) {
			return Outcome.status(405);
		}
		Mono<String> form = request.headersIn().mediaType().equals(MediaType.APPLICATION_FORM_URLENCODED_VALUE)
				? request.input().readAll(LARGEST_FORM).map(Brigade::text) : Mono.just("");
		return Outcome.after(form.flatMap((body) -> {
			String page = "<!DOCTYPE html>\n<title>Echo</title>\n" + table("Headers", request.headersIn().headerSet())
					+ table("Query", fields(request.query()).entrySet()) + table("Form", fields(body).entrySet());
			request.headersOut().set(HttpHeaders.CONTENT_TYPE, "text/html; charset=utf-8");
			return request.output().print(page);
		}));
	}

	private static MultiValueMap<String, String> fields(@Nullable String encoded) {
		MultiValueMap<String, String> fields = new LinkedMultiValueMap<>();
		try {
			for (String field : StringUtils.tokenizeToStringArray(encoded, "&")) {
				String[] parts = field.split("=", 2);
				fields.add(URLDecoder.decode(parts[0], StandardCharsets.UTF_8),
						(parts.length == 2) ? URLDecoder.decode(parts[1], StandardCharsets.UTF_8) : "");
			}
			return fields;
		}
		catch (IllegalArgumentException ex) {
			throw new ResponseStatusException(HttpStatus.BAD_REQUEST, "A field is wrongly encoded");
		}
	}

	private static String table(String title, Set<Map.Entry<String, List<String>>> fields) {
		StringBuilder table = new StringBuilder("<h2>" + title + "</h2>\n<table>\n");
		fields.forEach((field) -> field.getValue()
			.forEach((value) -> table.append("<tr><th>" + HtmlUtils.htmlEscape(field.getKey(), "UTF-8") + "<td>"
					+ HtmlUtils.htmlEscape(value, "UTF-8") + "\n")));
		return table + "</table>\n";
	}

}
