package transparency;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;

import com.github.luben.zstd.ZstdInputStream;
import org.brotli.dec.BrotliInputStream;

/**
 * A response as it came.
 *
 * @param afterBody the trailers, and what else followed
 */
record Answer(String status, List<String> headers, byte[] body, List<String> afterBody) {

	/** These differ between any two requests: error pages' times and ids, sessions, boundaries, stack traces. */
	private static final Pattern BY_CHANCE = Pattern.compile("\"(timestamp|requestId)\":\"[^\"]*\"|<div id='created'>.*?</div>"
			+ "|<div>\\[[0-9a-f/-]+\\]|SESSION=[0-9a-f-]+|(?i:JSESSIONID)=[\\w.]+|Exception@[0-9a-f]+|(?s:<h3>Caused by:.*)");

	private static final String UNFINISHED = "(unfinished)";

	private static final Pattern BOUNDARY = Pattern.compile("boundary=(.+)");

	Answer withBody(byte[] bytes) {
		return new Answer(this.status, this.headers, bytes, this.afterBody);
	}

	/** Returns what has come of a stream that is still open, in no coding. */
	Answer soFar() {
		return new Answer(this.status,
				this.headers.stream().filter((line) -> !name(line).equals("content-encoding")).toList(),
				text().replace(UNFINISHED, "").getBytes(StandardCharsets.ISO_8859_1), this.afterBody);
	}

	Answer and(String remark) {
		return new Answer(this.status, this.headers, this.body,
				Stream.concat(this.afterBody.stream(), Stream.of(remark)).toList());
	}

	String header(String name) {
		return this.headers.stream()
			.filter((line) -> name(line).equalsIgnoreCase(name))
			.map(Answer::value)
			.collect(Collectors.joining(", "));
	}

	/** Returns as much of the body as can be decoded, and then a mark if it has no proper end. */
	String text() {
		ByteArrayOutputStream text = new ByteArrayOutputStream();
		try (InputStream in = decoded()) {
			for (int next = in.read(); next >= 0; next = in.read()) {
				text.write(next);
			}
		}
		catch (IOException ex) {
			return text.toString(StandardCharsets.ISO_8859_1) + UNFINISHED;
		}
		return text.toString(StandardCharsets.ISO_8859_1);
	}

	private InputStream decoded() throws IOException {
		InputStream in = new ByteArrayInputStream(this.body);
		// An answer to HEAD names a coding, and has nothing to decode
		return switch ((this.body.length > 0) ? header("Content-Encoding") : "") {
			case "br" -> new BrotliInputStream(in);
			case "zstd" -> new ZstdInputStream(in);
			case "gzip" -> new GZIPInputStream(in);
			default -> in;
		};
	}

	/**
	 * Returns all that must be the same. That leaves out the date, and the content coding
	 * with its marks: in {@code Vary}, on the {@code ETag}, and on the length.
	 * @param encoded whether this answer or the one to compare with has a coding
	 * @param measured whether only the starter's answer has a length, which it may
	 */
	List<String> essence(boolean encoded, boolean measured) {
		String text = text();
		Matcher boundary = BOUNDARY.matcher(header("Content-Type"));
		String separator = boundary.find() ? boundary.group(1) : null;
		boolean lengthVaries = encoded || measured || separator != null || BY_CHANCE.matcher(text).find();
		UnaryOperator<String> steady = (part) -> BY_CHANCE
			.matcher((separator != null) ? part.replace(separator, "*") : part)
			.replaceAll("*");
		List<String> essence = new ArrayList<>(List.of(this.status));
		// The order of lines counts only within a name
		for (String line : withPlainFraming(text).sorted(Comparator.comparing(Answer::name)).toList()) {
			String name = name(line);
			Stream<String> values = switch (name) {
				case "date", "content-encoding" -> Stream.empty();
				case "content-length", "transfer-encoding" ->
					(lengthVaries || isJettys304()) ? Stream.empty() : Stream.of(value(line));
				case "content-type", "content-language" -> isJettys304() ? Stream.empty() : Stream.of(value(line));
				case "etag" -> Stream.of(encoded ? value(line).replaceFirst("-(br|zstd|gzip)\"$", "\"") : value(line));
				case "vary" -> Stream.of(value(line).split(", *")).filter((by) -> !by.equalsIgnoreCase("Accept-Encoding"));
				// Spring keeps the methods in a set whose order differs between runs
				case "allow" -> Stream.of(value(line).split(", *")).sorted();
				default -> Stream.of(value(line));
			};
			values.forEach((value) -> essence.add(name + ": " + steady.apply(value)));
		}
		String body = steady.apply(text);
		essence.add((body.length() <= 900) ? body
				: body.length() + " bytes with the hash " + body.hashCode() + ", from " + body.substring(0, 20));
		essence.addAll(this.afterBody);
		return essence;
	}

	/** A stream that turns out to be empty is sent as a body of no bytes. */
	private Stream<String> withPlainFraming(String text) {
		return this.headers.stream()
			.map((line) -> (text.isEmpty() && name(line).equals("transfer-encoding")) ? "content-length: 0" : line);
	}

	private static String name(String line) {
		return line.substring(0, line.indexOf(':')).toLowerCase(Locale.ROOT);
	}

	private static String value(String line) {
		return line.substring(line.indexOf(':') + 1).strip();
	}

	/** Jetty gives a 304 a type, a language and a length of 0, which it should not have. */
	private boolean isJettys304() {
		return Server.CURRENT == Server.JETTY && this.status.contains("304");
	}

}
