package io.apachemod.request;

import java.nio.charset.StandardCharsets;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.MultiValueMapAdapter;
import org.springframework.util.StringUtils;

/**
 * Names and values, as in httpd's tables: names ignore case and can repeat. Besides all
 * that {@link HttpHeaders} can do, a table can merge, and read lists.
 */
public final class Table extends HttpHeaders {

	private static final long serialVersionUID = 1L;

	private static final List<String> CHECKSUMS = List.of("Content-MD5", "Content-Digest", "Repr-Digest", "Digest");

	/** None in a view of a server's headers. */
	private final @Nullable TableEntries entries;

	/** Creates an empty table. */
	public Table() {
		this(new TableEntries());
	}

	private Table(TableEntries entries) {
		super(new MultiValueMapAdapter<>(entries));
		this.entries = entries;
	}

	/** Creates a view that reads and changes the given headers. */
	public Table(HttpHeaders headers) {
		super(headers);
		this.entries = (headers instanceof Table table) ? table.entries : null;
	}

	/** Spring would first hash the names, to find those that differ only in case. */
	@Override
	public void forEach(BiConsumer<? super String, ? super List<String>> action) {
		if (this.entries != null) {
			this.entries.forEach(action);
		}
		else {
			super.forEach(action);
		}
	}

	/**
	 * Returns {@link #joined} values as text: a header's characters are bytes, which are
	 * read as UTF-8 if they can be.
	 */
	public @Nullable String text(String name) {
		String value = joined(name);
		return (value != null) ? fromWire(value) : null;
	}

	/** Reads one header value as text. */
	public static String fromWire(String value) {
		if (value.chars().allMatch((c) -> c < 128)) {
			return value;
		}
		String text = new String(value.getBytes(StandardCharsets.ISO_8859_1), StandardCharsets.UTF_8);
		return text.contains("\uFFFD") ? value : text;
	}

	/**
	 * Makes a header value of any text: UTF-8, with a space for each control character,
	 * so that it cannot end its line.
	 */
	public static String toWire(String text) {
		if (isPrintable(text)) {
			return text.trim();
		}
		byte[] bytes = text.getBytes(StandardCharsets.UTF_8);
		for (int i = 0; i < bytes.length; i++) {
			bytes[i] = ((bytes[i] >= 0 && bytes[i] < ' ' && bytes[i] != '\t') || bytes[i] == 127) ? (byte) ' '
					: bytes[i];
		}
		return new String(bytes, StandardCharsets.ISO_8859_1).trim();
	}

	private static boolean isPrintable(String text) {
		for (int i = 0; i < text.length(); i++) {
			if (text.charAt(i) < ' ' || text.charAt(i) > '~') {
				return false;
			}
		}
		return true;
	}

	@Override
	public void setInstant(String name, Instant date) {
		set(name, HttpDates.format(date));
	}

	/** Returns a date, or {@code null} if there is none in one of HTTP's three forms. */
	public @Nullable Instant date(String name) {
		String text = getFirst(name);
		return (text != null) ? HttpDates.parse(text) : null;
	}

	/** Returns an entity tag without its {@code W/}, for the weak comparison. */
	public static String opaqueTag(String tag) {
		return tag.startsWith("W/") ? tag.substring(2) : tag;
	}

	/**
	 * Returns the type for a page that is sent as UTF-8: httpd's own where the text is
	 * plain ASCII.
	 */
	public static String htmlType(CharSequence page) {
		return "text/html; charset=" + (page.chars().allMatch((c) -> c < 128) ? "iso-8859-1" : "utf-8");
	}

	/** Tells whether any of the names has a value. */
	public boolean containsAny(List<String> names) {
		for (String name : names) {
			if (containsHeader(name)) {
				return true;
			}
		}
		return false;
	}

	/** Removes every value of a name. */
	public void unset(String name) {
		remove(name);
	}

	/**
	 * Adds an element to the comma-separated list under a name, unless it is there, in
	 * any letter case.
	 */
	public void merge(String name, String element) {
		if (!hasElement(name, element)) {
			String list = joined(name);
			set(name, StringUtils.hasText(list) ? list + ", " + element : element);
		}
	}

	/** Returns all values of a name with commas between them, or {@code null}. */
	public @Nullable String joined(String name) {
		List<String> values = containsHeader(name) ? get(name) : null;
		return (values == null) ? null : (values.size() == 1) ? values.get(0) : String.join(", ", values);
	}

	/**
	 * Returns the elements of the comma-separated lists under a name, trimmed. A comma
	 * within quotes separates nothing.
	 */
	public List<String> elements(String name) {
		String list = joined(name);
		if (list == null) {
			return List.of();
		}
		List<String> elements = new ArrayList<>(4);
		boolean quotesClose = true;
		int start = 0;
		for (int i = 0; i <= list.length(); i++) {
			if (i == list.length() || list.charAt(i) == ',') {
				String element = list.substring(start, i).trim();
				if (!element.isEmpty()) {
					elements.add(element);
				}
				start = i + 1;
			}
			else if (list.charAt(i) == '"' && quotesClose) {
				// A quote that never closes must not hide what follows, such as a
				// no-store
				int end = closingQuote(list, i + 1);
				quotesClose = end >= 0;
				i = Math.max(i, end);
			}
		}
		return elements;
	}

	private static int closingQuote(String text, int from) {
		int at = from;
		while (at < text.length() && text.charAt(at) != '"') {
			at += (text.charAt(at) == '\\') ? 2 : 1;
		}
		return (at < text.length()) ? at : -1;
	}

	/** Tells whether the lists under a name have an element, in any letter case. */
	public boolean hasElement(String name, String element) {
		for (String present : elements(name)) {
			if (present.equalsIgnoreCase(element)) {
				return true;
			}
		}
		return false;
	}

	/** Returns {@code Content-Length}, or -1 for none. A malformed one does not throw. */
	public long declaredLength() {
		try {
			return Math.max(-1, getContentLength());
		}
		catch (NumberFormatException ex) {
			return -1;
		}
	}

	/** Removes the checksums of a body, for when its bytes change. */
	public void dropChecksums() {
		CHECKSUMS.forEach(this::remove);
	}

	/**
	 * Returns {@code Content-Type} in lower case and without parameters, or an empty
	 * string. A malformed one does not throw.
	 */
	public String mediaType() {
		String type = getFirst(CONTENT_TYPE);
		if (type == null) {
			return "";
		}
		int end = type.indexOf(';');
		return ((end < 0) ? type : type.substring(0, end)).trim().toLowerCase(Locale.ROOT);
	}

}
