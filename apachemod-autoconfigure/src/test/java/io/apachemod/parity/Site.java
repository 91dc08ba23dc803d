package io.apachemod.parity;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileTime;
import java.time.Instant;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.springframework.core.io.ClassPathResource;
import org.springframework.web.util.HtmlUtils;

import io.apachemod.testing.TestServer;

/** The files, rules and requests that httpd and apachemod are both given. */
final class Site {

	static final FileTime MODIFIED = FileTime.from(Instant.ofEpochSecond(1_600_000_000));

	private Site() {
	}

	static List<String> lines(String resource) {
		try {
			return new ClassPathResource("parity/" + resource).getContentAsString(StandardCharsets.UTF_8)
				.lines()
				.filter((line) -> !line.startsWith("#"))
				.toList();
		}
		catch (IOException ex) {
			throw new UncheckedIOException(ex);
		}
	}

	/** Returns the file of rules. */
	static Path create(Path root) throws IOException {
		for (String line : lines("site.txt")) {
			String[] parts = line.split("[|>]", 2);
			Path file = root.resolve(parts[0]);
			Files.createDirectories(file.getParent());
			if (line.startsWith(parts[0] + ">")) {
				Files.createSymbolicLink(file, Path.of(parts[1]));
			}
			else {
				Files.setLastModifiedTime(Files.writeString(file, parts[parts.length - 1].replace("\\n", "\n")),
						MODIFIED);
			}
		}
		return Files.writeString(root.resolve("rules.conf"),
				"Define SITE \"" + root + "\"\n" + String.join("\n", lines("rules.conf")) + "\n");
	}

	/**
	 * Returns the answer as one line, without what differs by server or by time: built-in
	 * pages, dates, and the spelling of lists.
	 */
	static String ask(int port, String request, Path root) throws IOException {
		String[] parts = Pattern.compile("Login: (\\S*)")
			.matcher(request)
			.replaceAll((login) -> "Authorization: Basic "
					+ Base64.getEncoder().encodeToString(login.group(1).getBytes(StandardCharsets.UTF_8)))
			.split(" \\| ", -1);
		String[] start = parts[0].split(" ", 2);
		parts[0] = start[1] + " HTTP/1.1\r\nHost: " + start[0] + ".test\r\nConnection: close\r\nContent-Length: 0";
		String[] answer = TestServer.raw(port, String.join("\r\n", parts) + "\r\n\r\n")
			.replace(root.toString(), "SITE")
			.split("\r\n\r\n", 2);
		List<String> head = answer[0].lines().toList();
		int status = Integer.parseInt(head.get(0).substring(9, 12));
		Map<String, String> headers = new TreeMap<>();
		head.stream()
			.skip(1)
			.map((line) -> line.split(": ?", 2))
			.forEach((header) -> headers.merge(header[0].toLowerCase(Locale.ROOT), header[1].trim(),
					(a, b) -> a + " + " + b));
		String body = headers.containsKey("transfer-encoding") ? unchunked(answer[1]) : answer[1];
		List.of("date", "server", "connection", "transfer-encoding").forEach(headers::remove);
		// Whether a filter's whole output is there before the headers leave is a matter
		// of timing
		if (headers.containsKey("x-streamed") || start[0].startsWith("ssi")) {
			headers.remove("content-length");
		}
		if (status >= 300 && (body.isEmpty() || body.contains("<!DOCTYPE") || body.contains("\"timestamp\"")
				|| body.contains("\"about:blank\""))) {
			// Spring MVC names its error page f.txt if the path has an extension
			List.of("content-type", "content-length", "content-disposition").forEach(headers::remove);
			// Jetty's, for every page of the application's /error
			headers.remove("cache-control", "must-revalidate,no-cache,no-store");
			body = "";
		}
		if (body.contains("<title>Index of ")) {
			List.of("content-type", "content-length", "cache-control").forEach(headers::remove);
			body = links(start[1].split(" ", 2)[1], body);
		}
		// These belong to transparent negotiation (RFC 2295), which we do not offer
		List.of("tcn", "alternates").forEach(headers::remove);
		if (headers.getOrDefault("vary", "").matches(".*(negotiate|accept-language).*")) {
			// httpd puts the directory's time in a variant's tag
			headers.remove("etag");
		}
		headers.computeIfPresent("www-authenticate",
				(name, challenge) -> challenge.replaceFirst("nonce=\"[^\"]*\"", "NONCE"));
		headers.computeIfPresent("expires", (name, date) -> "DATE");

		Stream.of("vary", "allow")
			.forEach((list) -> headers.computeIfPresent(list,
					(name, value) -> Stream.of(value.toLowerCase(Locale.ROOT).split("[ ,+]+"))
						.distinct()
						.sorted()
						.collect(Collectors.joining(","))));
		String line = status + " " + headers + " " + body.replace("\r\n", "~").replace("\n", "~");
		Matcher boundary = Pattern.compile("boundary=(\\w+)").matcher(line);
		return (boundary.find() ? line.replace(boundary.group(1), "B").replaceFirst("content-length=\\d+, ", "") : line)
			.strip();
	}

	/** Returns where the links of a listing lead, in their order. */
	private static String links(String target, String page) {
		return Pattern.compile("href=\"([^\"]*)\"")
			.matcher(page)
			.results()
			.map((link) -> URI.create(target).resolve(HtmlUtils.htmlUnescape(link.group(1))).getPath())
			.collect(Collectors.joining(" | "));
	}

	private static String unchunked(String chunks) {
		StringBuilder body = new StringBuilder();
		for (int at = 0; at < chunks.length();) {
			int data = chunks.indexOf("\r\n", at) + 2;
			int end = data + Integer.parseInt(chunks.substring(at, data - 2), 16);
			body.append(chunks, data, end);
			at = end + 2;
		}
		return body.toString();
	}

}
