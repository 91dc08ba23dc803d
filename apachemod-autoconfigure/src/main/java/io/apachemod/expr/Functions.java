package io.apachemod.expr;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.util.LinkedCaseInsensitiveMap;
import org.springframework.util.StringUtils;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.config.Names;
import io.apachemod.request.Request;

/** The functions of the expression language. */
final class Functions {

	private static final Pattern LDAP_SPECIAL = Pattern.compile("[\\x00-\\x1f\"+,;<>\\\\*()]");

	private static final int LARGEST_FILE = 10 * 1024 * 1024;

	private static final Map<String, BiFunction<Evaluation, String, String>> ALL = new LinkedCaseInsensitiveMap<>(
			Locale.ROOT);

	static {
		ALL.put("req", Evaluation::header);
		ALL.put("http", Evaluation::header);
		ofRequest("req_novary", Variables::header);
		ofRequest("resp",
				(request, name) -> name.equalsIgnoreCase(HttpHeaders.CONTENT_TYPE)
						? Variables.named("CONTENT_TYPE").apply(request)
						: (request.headersOut().containsHeader(name) ? request.headersOut() : request.errHeadersOut())
							.text(name));
		ofRequest("reqenv", (request, name) -> request.env().getFirst(name));
		ofRequest("v", (request, name) -> request.env().getFirst(name));
		ofRequest("note", (request, name) -> request.notes().getFirst(name));
		ofRequest("env", Variables::environment);
		ofRequest("ssl", (request, name) -> Variables.ssl(name).apply(request));
		ofText("osenv", (name) -> Objects.requireNonNullElse(System.getenv(name), ""));
		ofText("tolower", Escapes::lowerCase);
		ofText("toupper", Escapes::upperCase);
		ofText("escape", Escapes::path);
		ofText("escapehtml", (text) -> HtmlUtils.htmlEscape(text, "UTF-8"));
		ofText("unescape",
				(text) -> text.contains("%00") ? "" : Escapes.unescape(text.replaceAll("%(2[Ff])", "%25$1")));
		ofText("base64", (text) -> Base64.getEncoder().encodeToString(text.getBytes(StandardCharsets.UTF_8)));
		ofText("unbase64", Functions::unbase64);
		ofText("md5", (text) -> digest("MD5", text));
		ofText("sha1", (text) -> digest("SHA-1", text));
		ofText("ldap", (text) -> LDAP_SPECIAL.matcher(text)
			.replaceAll((c) -> "\\\\" + HexFormat.of().toHexDigits((byte) c.group().charAt(0))));
		ofText("file", Functions::file);
		ofText("filesize", (name) -> Long.toString(new File(name).isFile() ? new File(name).length() : 0));
	}

	private Functions() {
	}

	static BiFunction<Evaluation, String, String> named(String name) {
		BiFunction<Evaluation, String, String> function = ALL.get(name);
		if (function == null) {
			throw new IllegalArgumentException(Names.unknown("function", name, ALL.keySet()));
		}
		return function;
	}

	static boolean readsFiles(String name) {
		return StringUtils.startsWithIgnoreCase(name, "file");
	}

	private static void ofRequest(String name, BiFunction<Request, String, @Nullable String> function) {
		ALL.put(name,
				(evaluation, argument) -> Objects.requireNonNullElse(function.apply(evaluation.request, argument), ""));
	}

	private static void ofText(String name, UnaryOperator<String> function) {
		ALL.put(name, (evaluation, argument) -> function.apply(argument));
	}

	private static String unbase64(String text) {
		String digits = text.replaceFirst("(?s)[^A-Za-z0-9+/].*", "");
		byte[] bytes = Base64.getDecoder()
			.decode((digits.length() % 4 == 1) ? digits.substring(0, digits.length() - 1) : digits);
		return new String(bytes, StandardCharsets.UTF_8).split("\0", -1)[0];
	}

	private static String digest(String algorithm, String text) {
		try {
			return HexFormat.of()
				.formatHex(MessageDigest.getInstance(algorithm).digest(text.getBytes(StandardCharsets.UTF_8)));
		}
		catch (NoSuchAlgorithmException ex) {
			throw new IllegalStateException(ex);
		}
	}

	private static String file(String name) {
		try {
			Path file = Path.of(name);
			Assert.state(Files.isRegularFile(file) && Files.size(file) <= LARGEST_FILE,
					"file() reads only regular files of up to 10 MB");
			return new String(Files.readAllBytes(file), StandardCharsets.UTF_8);
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

}
