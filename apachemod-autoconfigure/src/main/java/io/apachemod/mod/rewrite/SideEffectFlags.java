package io.apachemod.mod.rewrite;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** The flags that change something other than the URL. */
final class SideEffectFlags {

	private static final String TYPE = "rewrite-forced-type";

	private static final String HANDLER = "rewrite-forced-handler";

	private SideEffectFlags() {
	}

	static void apply(RuleFlags flags, RuleSetRun run) {
		Request request = run.request;
		for (RewriteTemplate template : flags.templates("E")) {
			String[] parts = template.expand(run).split(":", 2);
			if (parts[0].startsWith("!")) {
				request.env().unset(parts[0].substring(1));
			}
			else {
				request.env().set(parts[0], (parts.length == 2) ? parts[1] : "");
			}
		}
		flags.templates("CO").forEach((template) -> setCookie(template.expand(run), request));
		flags.templates("T").forEach((template) -> request.notes().set(TYPE, Escapes.lowerCase(template.expand(run))));
		flags.templates("H")
			.forEach((template) -> request.notes().set(HANDLER, Escapes.lowerCase(template.expand(run))));
	}

	/** Runs after type_checker, whose findings these replace. */
	static Outcome force(Request request) {
		String type = request.notes().getFirst(TYPE);
		if (StringUtils.hasText(type)) {
			request.fileHeaders().set(HttpHeaders.CONTENT_TYPE, Table.toWire(type));
		}
		String handler = request.notes().getFirst(HANDLER);
		if (ProxyFlag.isHandler(handler)) {
			// The name was filled in from the request, which would choose the upstream
			return Outcome.status(403);
		}
		if (handler != null && !ProxyFlag.isHandler(request.handler())) {
			request.handler(handler);
		}
		return Outcome.DECLINED;
	}

	private static void setCookie(String text, Request request) {
		List<String> fields = new ArrayList<>(
				List.of(StringUtils.tokenizeToStringArray(text, text.startsWith(";") ? ";" : ":", false, true)));
		if (fields.size() < 3 || request.errHeadersOut()
			.getOrEmpty(HttpHeaders.SET_COOKIE)
			.stream()
			.anyMatch((set) -> set.startsWith(fields.get(0) + "="))) {
			return;
		}
		fields.addAll(List.of("0", "/", "0", "0", "0").subList(Math.min(5, fields.size() - 3), 5));
		// A captured semicolon must not add attributes
		StringBuilder cookie = new StringBuilder(fields.get(0) + "=" + fields.get(1).replace(";", "%3b") + "; path="
				+ fields.get(4) + "; domain=" + fields.get(2));
		if (fields.get(3).matches("-?0*[1-9]\\d{0,8}")) {
			Instant end = request.startTime().plus(Long.parseLong(fields.get(3)), ChronoUnit.MINUTES);
			cookie.append("; expires=")
				.append(DateTimeFormatter.ofPattern("EEE, dd-MMM-yyyy HH:mm:ss 'GMT'", Locale.US)
					.format(end.atZone(ZoneOffset.UTC)));
		}
		cookie.append(fields.get(5).matches("(?i)true|1|secure") ? "; secure" : "")
			.append(fields.get(6).matches("(?i)true|1|httponly") ? "; HttpOnly" : "");
		cookie.append(fields.get(7).matches("(?i)0|false") ? "" : "; SameSite=" + fields.get(7));
		request.errHeadersOut().add(HttpHeaders.SET_COOKIE, Table.toWire(cookie.toString()));
	}

}
