package io.apachemod.support.internal.httpd;

import java.util.List;
import java.util.function.BiConsumer;
import java.util.regex.Pattern;

import io.apachemod.expr.Escapes;
import io.apachemod.expr.Variables;
import io.apachemod.request.Request;

/** The variables by which CGI describes a request (RFC 3875, 4.1). */
public final class CgiVariables {

	/**
	 * Credentials are withheld. With any other character in a name, X_User could pose as
	 * an X-User that a proxy vouches for.
	 */
	private static final Pattern SHOWN_HEADER = Pattern.compile("(?i)(?!(proxy-)?authorization$)[a-z0-9-]+");

	private static final List<String> OF_REQUEST = List.of("REQUEST_METHOD", "REQUEST_SCHEME", "SERVER_NAME",
			"SERVER_PORT", "SERVER_ADDR", "SERVER_PROTOCOL", "SERVER_SOFTWARE", "REMOTE_ADDR", "REMOTE_PORT",
			"REMOTE_USER", "AUTH_TYPE", "DOCUMENT_ROOT", "SCRIPT_FILENAME", "PATH_INFO");

	private CgiVariables() {
	}

	/** Gives each header under a name such as {@code HTTP_USER_AGENT}. */
	public static void ofHeaders(Request request, BiConsumer<String, String> variables) {
		for (String header : request.headersIn().headerNames()) {
			if (SHOWN_HEADER.matcher(header).matches()) {
				variables.accept("HTTP_" + Escapes.upperCase(header).replace('-', '_'),
						Variables.header(request, header));
			}
		}
	}

	/** Gives those on the method, the server, the client and the file, empty ones too. */
	public static void ofRequest(Request request, BiConsumer<String, String> variables) {
		OF_REQUEST.forEach((name) -> variables.accept(name, Variables.named(name).apply(request)));
	}

}
