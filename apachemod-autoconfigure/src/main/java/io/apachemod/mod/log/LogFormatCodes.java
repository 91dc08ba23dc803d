package io.apachemod.mod.log;

import java.net.InetSocketAddress;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.expr.Variables;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.httpd.Strftime;

/** What the format codes stand for. */
final class LogFormatCodes {

	/** Those of strftime that a log takes, besides {@code %s}. */
	private static final List<String> TIME_CONVERSIONS = List.of("%ABDFHIMRSTYZabdehjmpyz".split(""));

	private static final Map<String, String> TLS_NAMES = Map.of("version", "SSL_PROTOCOL", "cipher", "SSL_CIPHER",
			"subjectdn", "SSL_CLIENT_S_DN", "clientcert", "SSL_CLIENT_S_DN", "issuerdn", "SSL_CLIENT_I_DN", "cacert",
			"SSL_CLIENT_I_DN");

	private LogFormatCodes() {
	}

	static BiFunction<Request, Instant, @Nullable Object> of(String code, String argument) {
		if (code.equals("t")) {
			return time(argument);
		}
		if (code.equals("D") || code.equals("T")) {
			ChronoUnit unit = Map
				.of("", ChronoUnit.SECONDS, "s", ChronoUnit.SECONDS, "ms", ChronoUnit.MILLIS, "us", ChronoUnit.MICROS)
				.get(code.equals("D") ? "us" : argument);
			Assert.isTrue(unit != null, "%T takes {s}, {ms} or {us}.");
			return (request, now) -> unit.between(request.startTime(), now);
		}
		Function<Request, ? extends @Nullable Object> field = field(code, argument);
		return (request, now) -> field.apply(request);
	}

	private static Function<Request, ? extends @Nullable Object> field(String code, String name) {
		return switch (code) {
			case "a", "h" -> Variables.named(name.equals("c") ? "CONN_REMOTE_ADDR" : "REMOTE_ADDR");
			case "A" -> Variables.named("SERVER_ADDR");
			case "B" -> Request::bytesSent;
			case "b" -> (request) -> (request.bytesSent() > 0) ? request.bytesSent() : "-";
			case "c" -> tls(TLS_NAMES.getOrDefault(name, ""));
			case "C" -> (request) -> cookie(request, name);
			case "e" -> (request) -> request.env().getFirst(name);
			case "f" -> Variables.named("REQUEST_FILENAME");
			case "H" -> Request::protocol;
			case "i" -> (request) -> request.headersIn().text(name);
			case "k" -> (request) -> request.connection().earlierRequests();
			case "l" -> (request) -> "-";
			case "L" -> Variables.named(name.equals("c") ? "CONN_LOG_ID" : "REQUEST_LOG_ID");
			case "m" -> Request::method;
			case "n" -> (request) -> request.notes().getFirst(name);
			case "o" -> (request) -> (name.equalsIgnoreCase(HttpHeaders.CONTENT_TYPE)
					&& request.headersOut().containsHeader(name)) ? request.headersOut().mediaType()
							: request.headersOut().text(name);
			case "p" -> name.equals("remote") ? Variables.named("REMOTE_PORT")
					: name.equals("local") ? LogFormatCodes::localPort : Request::serverPort;
			case "P" ->
				(request) -> name.contains("tid") ? Thread.currentThread().getName() : ProcessHandle.current().pid();
			case "q" -> (request) -> (request.query() != null) ? "?" + request.query() : "";
			case "r" -> Request::requestLine;
			case "R" -> Request::handler;
			case "s" -> Request::status;
			case "u" -> Request::user;
			case "U" -> Request::path;
			case "v" -> (request) -> request.server().names().stream().findFirst().orElse(request.host());
			case "V" -> Request::serverName;
			case "x" -> tls(name);
			case "X" ->
				(request) -> (request.error() != null && request.status() < 400) ? "X" : closes(request) ? "-" : "+";
			case "I" -> LogFormatCodes::received;
			case "O" -> LogFormatCodes::sent;
			case "S" -> (request) -> received(request) + sent(request);
			default ->
				throw new IllegalArgumentException("'%" + code + "' is no format code. Write %% for a percent sign.");
		};
	}

	private static Function<Request, String> tls(String name) {
		return Variables.ssl(name).andThen((value) -> value.isEmpty() ? "-" : value);
	}

	private static Object localPort(Request request) {
		InetSocketAddress local = request.connection().localAddress();
		return (local != null) ? local.getPort() : "-";
	}

	private static boolean closes(Request request) {
		return request.headersIn().hasElement(HttpHeaders.CONNECTION, "close")
				|| request.headersOut().hasElement(HttpHeaders.CONNECTION, "close");
	}

	private static @Nullable String cookie(Request request, String name) {
		return Stream
			.of(StringUtils.tokenizeToStringArray(String.join(";", request.headersIn().getOrEmpty(HttpHeaders.COOKIE)),
					";"))
			.filter((cookie) -> StringUtils.startsWithIgnoreCase(cookie, name + "="))
			.map((cookie) -> cookie.substring(name.length() + 1))
			.findFirst()
			.orElse(null);
	}

	private static long received(Request request) {
		return request.requestLine().length() + size(request.headersIn())
				+ Math.max(0, request.headersIn().declaredLength());
	}

	private static long sent(Request request) {
		return "HTTP/1.1 200 OK".length() + size(request.headersOut()) + request.bytesSent();
	}

	private static long size(Table headers) {
		return 4 + headers.headerSet()
			.stream()
			.mapToLong((header) -> header.getValue()
				.stream()
				.mapToLong((value) -> header.getKey().length() + value.length() + 4L)
				.sum())
			.sum();
	}

	private static BiFunction<Request, Instant, @Nullable Object> time(String argument) {
		String format = argument.replaceFirst("^(begin|end)(:|$)", "");
		Function<Instant, Object> text = switch (format) {
			case "sec" -> Instant::getEpochSecond;
			case "msec" -> Instant::toEpochMilli;
			case "usec" -> (time) -> ChronoUnit.MICROS.between(Instant.EPOCH, time);
			case "msec_frac" -> formatter("SSS")::format;
			case "usec_frac" -> formatter("SSSSSS")::format;
			case "" -> formatter("'['dd/MMM/yyyy:HH:mm:ss Z']'")::format;
			default -> strftime(format);
		};
		return (request, now) -> text.apply(argument.startsWith("end") ? now : request.startTime());
	}

	private static Function<Instant, Object> strftime(String format) {
		for (MatchResult part : Pattern.compile("%(.?)").matcher(format).results().toList()) {
			Assert.isTrue(part.group(1).equals("s") || TIME_CONVERSIONS.contains(part.group(1)),
					() -> "'" + part.group() + "' is no part of a time. Use % with one of " + TIME_CONVERSIONS + ".");
		}
		Strftime strftime = new Strftime(format);
		ZoneId zone = ZoneId.systemDefault();
		return (time) -> strftime.format(time.atZone(zone));
	}

	private static DateTimeFormatter formatter(String pattern) {
		return DateTimeFormatter.ofPattern(pattern, Locale.US).withZone(ZoneId.systemDefault());
	}

}
