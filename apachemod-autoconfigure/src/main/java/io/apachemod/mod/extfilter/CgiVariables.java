package io.apachemod.mod.extfilter;

import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Pattern;

import io.apachemod.expr.Variables;
import io.apachemod.request.Request;

/**
 * A program's whole environment (RFC 3875, 4.1). Of the application's own, which has
 * secrets, it gets only the PATH.
 */
final class CgiVariables {

	private static final List<String> OF_THE_REQUEST = List.of("REQUEST_METHOD", "REQUEST_SCHEME", "QUERY_STRING",
			"DOCUMENT_URI", "DOCUMENT_ROOT", "SCRIPT_FILENAME", "PATH_INFO", "REMOTE_ADDR", "REMOTE_PORT",
			"REMOTE_USER", "AUTH_TYPE", "SERVER_NAME", "SERVER_PORT", "SERVER_ADDR", "SERVER_PROTOCOL",
			"SERVER_SOFTWARE");

	/** HTTP_PROXY would send the program's own requests wherever the client says. */
	private static final Pattern WITHHELD = Pattern.compile("(?i)Proxy|(Proxy-)?Authorization");

	private CgiVariables() {
	}

	static Map<String, String> of(Request request) {
		Map<String, String> variables = new HashMap<>();
		variables.put("PATH", Objects.requireNonNullElse(System.getenv("PATH"), "/usr/bin:/bin"));
		request.env().forEach((name, values) -> variables.put(name.replaceAll("\\W", "_"), values.get(0)));
		for (String header : request.headersIn().headerNames()) {
			// With any other character, X_User could pass for X-User
			if (header.matches("[A-Za-z0-9-]+") && !WITHHELD.matcher(header).matches()) {
				String name = header.toUpperCase(Locale.ROOT).replace('-', '_');
				variables.put(name.matches("CONTENT_(TYPE|LENGTH)") ? name : "HTTP_" + name,
						Variables.header(request, header));
			}
		}
		OF_THE_REQUEST.forEach((name) -> variables.put(name, Variables.named(name).apply(request)));
		variables.put("REQUEST_URI", request.root().unparsedUri());
		variables.put("SCRIPT_NAME",
				request.path().substring(0, Math.max(0, request.path().length() - request.pathInfo().length())));
		variables.put("GATEWAY_INTERFACE", "CGI/1.1");
		variables.keySet().removeIf((name) -> name.isEmpty() || name.equalsIgnoreCase("HTTP_PROXY"));
		variables.replaceAll((name, value) -> value.replace('\0', ' '));
		return variables;
	}

}
