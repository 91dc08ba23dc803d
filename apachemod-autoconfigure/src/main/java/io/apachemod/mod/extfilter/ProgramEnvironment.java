package io.apachemod.mod.extfilter;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

import io.apachemod.expr.Variables;
import io.apachemod.request.Request;
import io.apachemod.support.internal.httpd.CgiVariables;

/**
 * A program's whole environment (RFC 3875, 4.1). Of the application's own, which has
 * secrets, it gets only the PATH.
 */
final class ProgramEnvironment {

	private ProgramEnvironment() {
	}

	static Map<String, String> of(Request request) {
		Map<String, String> variables = new HashMap<>();
		variables.put("PATH", Objects.requireNonNullElse(System.getenv("PATH"), "/usr/bin:/bin"));
		request.env().forEach((name, values) -> variables.put(name.replaceAll("\\W", "_"), values.get(0)));
		CgiVariables.ofHeaders(request,
				(name, value) -> variables.put(name.replaceFirst("^HTTP_(?=CONTENT_(TYPE|LENGTH)$)", ""), value));
		CgiVariables.ofRequest(request, variables::put);
		List.of("QUERY_STRING", "DOCUMENT_URI")
			.forEach((name) -> variables.put(name, Variables.named(name).apply(request)));
		variables.put("REQUEST_URI", request.root().unparsedUri());
		variables.put("SCRIPT_NAME",
				request.path().substring(0, Math.max(0, request.path().length() - request.pathInfo().length())));
		variables.put("GATEWAY_INTERFACE", "CGI/1.1");
		// HTTP_PROXY would send the program's own requests wherever the client says
		variables.keySet().removeIf((name) -> name.isEmpty() || name.equalsIgnoreCase("HTTP_PROXY"));
		variables.replaceAll((name, value) -> value.replace('\0', ' '));
		return variables;
	}

}
