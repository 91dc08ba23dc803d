package io.apachemod.expr;

import java.io.File;
import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.StringUtils;

import io.apachemod.config.CoreSettings;
import io.apachemod.config.Names;
import io.apachemod.request.Request;
import io.apachemod.support.internal.net.IpAddresses;
import io.apachemod.support.internal.request.Variance;
import io.apachemod.support.internal.tls.TlsVariables;
import io.apachemod.support.internal.url.QueryUse;

/**
 * The variables that rules know, such as {@code REQUEST_URI}. One that has no value is an
 * empty string.
 */
public final class Variables {

	/**
	 * The note in which a module that maps a URL prefix to a directory leaves that
	 * prefix.
	 */
	public static final String CONTEXT_PREFIX = "CONTEXT_PREFIX";

	/** The note in which it leaves the directory. */
	public static final String CONTEXT_DOCUMENT_ROOT = "CONTEXT_DOCUMENT_ROOT";

	private static final Map<String, String> HEADERS = new LinkedCaseInsensitiveMap<>(Locale.ROOT);

	private static final Map<String, Function<Request, String>> ALL = new LinkedCaseInsensitiveMap<>(Locale.ROOT);

	static {
		for (String header : List.of("Accept", "Cookie", "Forwarded", "Host", "Proxy-Connection", "Referer",
				"User-Agent")) {
			HEADERS.put("HTTP_" + header.replace('-', '_').toUpperCase(Locale.ROOT), header);
		}
		HEADERS.forEach((name, header) -> add((request) -> header(request, header), name));
		add(Request::method, "REQUEST_METHOD");
		add(Request::scheme, "REQUEST_SCHEME");
		add(Request::path, "REQUEST_URI", "DOCUMENT_URI");
		add(Variables::filename, "REQUEST_FILENAME", "SCRIPT_FILENAME");
		add(Request::pathInfo, "PATH_INFO");
		add(readingQuery(Request::query), "QUERY_STRING");
		add(readingQuery(Request::requestLine), "THE_REQUEST");
		add(Request::status, "REQUEST_STATUS");
		add(Request::handler, "HANDLER");
		add((request) -> request.main() != null, "IS_SUBREQ");
		add((request) -> (request.headersOut().containsHeader(HttpHeaders.CONTENT_TYPE) ? request.headersOut()
				: request.fileHeaders())
			.getFirst(HttpHeaders.CONTENT_TYPE), "CONTENT_TYPE");
		add((request) -> (request.fileInfo() != null)
				? format("yyyyMMddHHmmss", request.fileInfo().lastModifiedTime().toInstant()) : "", "LAST_MODIFIED");
		add((request) -> address(request.clientAddress()), "REMOTE_ADDR", "REMOTE_HOST");
		add((request) -> (request.clientAddress() != null) ? request.clientAddress().getPort() : "", "REMOTE_PORT");
		add((request) -> address(request.connection().remoteAddress()), "CONN_REMOTE_ADDR");
		add((request) -> onOff(address(request.clientAddress()).contains(":")), "IPV6");
		add(Request::user, "REMOTE_USER");
		add((request) -> request.notes().getFirst("AUTH_TYPE"), "AUTH_TYPE");
		add((request) -> "", "REMOTE_IDENT", "SERVER_ADMIN");
		add((request) -> request.connection().id(), "CONN_LOG_ID");
		add((request) -> request.connection().id() + "-" + request.connection().earlierRequests(), "REQUEST_LOG_ID");
		add(Request::serverName, "SERVER_NAME");
		add(Request::serverPort, "SERVER_PORT");
		add((request) -> address(request.connection().localAddress()), "SERVER_ADDR");
		add(Request::protocol, "SERVER_PROTOCOL");
		add((request) -> "apachemod", "SERVER_SOFTWARE");
		add((request) -> onOff(request.scheme().equals("https")), "HTTPS");
		add((request) -> onOff(request.protocol().startsWith("HTTP/2")), "HTTP2");
		add(Variables::documentRoot, "DOCUMENT_ROOT");
		add((request) -> request.notes().getFirst(CONTEXT_PREFIX), CONTEXT_PREFIX);
		add((request) -> Objects.requireNonNullElse(request.notes().getFirst(CONTEXT_DOCUMENT_ROOT),
				documentRoot(request)), CONTEXT_DOCUMENT_ROOT);
		Map.of("", "yyyyMMddHHmmss", "_YEAR", "yyyy", "_MON", "MM", "_DAY", "dd", "_HOUR", "HH", "_MIN", "mm", "_SEC",
				"ss")
			.forEach((part, pattern) -> add((request) -> format(pattern, request.startTime()), "TIME" + part));
		add((request) -> request.startTime().atZone(ZoneId.systemDefault()).getDayOfWeek().getValue() % 7, "TIME_WDAY");
	}

	private Variables() {
	}

	private static Function<Request, @Nullable Object> readingQuery(Function<Request, @Nullable Object> variable) {
		return (request) -> {
			QueryUse.noteRead(request);
			return variable.apply(request);
		};
	}

	private static void add(Function<Request, @Nullable Object> value, String... names) {
		for (String name : names) {
			ALL.put(name, (request) -> Objects.toString(value.apply(request), ""));
		}
	}

	/**
	 * Returns a variable, by a name in any letter case.
	 * @throws IllegalArgumentException if there is none
	 */
	public static Function<Request, String> named(String name) {
		Function<Request, String> variable = ALL.get(name);
		if (variable == null) {
			throw new IllegalArgumentException(Names.unknown("variable", name, ALL.keySet()));
		}
		return variable;
	}

	/**
	 * Returns a variable as mod_ssl looks it up: an {@code SSL_} variable, or any other.
	 * {@code HTTPS} tells of the connection itself, and an unknown name has no value.
	 */
	public static Function<Request, String> ssl(String name) {
		if (name.equalsIgnoreCase("HTTPS")) {
			return (request) -> onOff(request.connection().secure());
		}
		if (StringUtils.startsWithIgnoreCase(name, "HTTP:")) {
			return (request) -> header(request, name.substring("HTTP:".length()));
		}
		if (StringUtils.startsWithIgnoreCase(name, "ENV:")) {
			return (request) -> environment(request, name.substring("ENV:".length()));
		}
		Function<Request, @Nullable String> tls = TlsVariables.named(name);
		return ALL.getOrDefault(name, (request) -> Objects.requireNonNullElse(tls.apply(request), ""));
	}

	/** Tells whether there is a variable of that name. */
	public static boolean exists(String name) {
		return ALL.containsKey(name);
	}

	/** Returns the request header that a variable stands for, or {@code null}. */
	public static @Nullable String headerOf(String variable) {
		return HEADERS.get(variable);
	}

	/** Returns a request header as text. */
	public static String header(Request request, String name) {
		return Objects.requireNonNullElse(request.headersIn().text(name), "");
	}

	/**
	 * Notes that the response depends on a request header. The host is part of the URL,
	 * so it is left out.
	 */
	public static void vary(Request request, String header) {
		if (!header.equalsIgnoreCase(HttpHeaders.HOST) && header.matches("[\\w.-]+")) {
			request.headersOut().merge(HttpHeaders.VARY, header);
			Variance.note(request, header);
		}
	}

	/**
	 * Returns the first there is of a note, a variable of the request, and one of the
	 * process.
	 */
	public static String environment(Request request, String name) {
		String value = (request.notes().containsHeader(name) ? request.notes() : request.env()).getFirst(name);
		return Objects.requireNonNullElse((value != null) ? value : System.getenv(name), "");
	}

	/** Writes an IP address in its short form. */
	public static String address(@Nullable InetSocketAddress socket) {
		if (socket == null) {
			return "";
		}
		return (socket.getAddress() != null) ? IpAddresses.format(socket.getAddress())
				: StringUtils.deleteAny(socket.getHostString(), "[]");
	}

	private static String filename(Request request) {
		Path file = request.filename();
		if (file == null) {
			return request.path();
		}
		boolean slash = request.fileInfo() != null && request.fileInfo().isDirectory() && request.path().endsWith("/");
		return slashed(file) + (slash ? "/" : "");
	}

	private static String documentRoot(Request request) {
		return request.server().config().get(CoreSettings.DOCUMENT_ROOT).map(Variables::slashed).orElse("");
	}

	private static String slashed(Path path) {
		return path.toString().replace(File.separatorChar, '/');
	}

	private static String onOff(boolean on) {
		return on ? "on" : "off";
	}

	private static String format(String pattern, Instant time) {
		return DateTimeFormatter.ofPattern(pattern, Locale.ROOT).format(time.atZone(ZoneId.systemDefault()));
	}

}
