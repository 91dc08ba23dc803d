package io.apachemod.mod.cache.internal.rules;

import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Representation;
import io.apachemod.request.Table;

/**
 * The headers of a stored response: those of the handler and the filters, and none that
 * is each request's own.
 */
public final class StoredHeaders {

	/**
	 * RFC 9111, 3.1, and those that are worked out for each hit. A hit has no trailers.
	 */
	private static final List<String> NEVER_STORED = List.of(HttpHeaders.CONNECTION, "Keep-Alive", "Proxy-Connection",
			HttpHeaders.TE, HttpHeaders.TRAILER, HttpHeaders.TRANSFER_ENCODING, HttpHeaders.UPGRADE,
			HttpHeaders.PROXY_AUTHENTICATE, HttpHeaders.PROXY_AUTHORIZATION, "Proxy-Authentication-Info",
			HttpHeaders.CONTENT_LENGTH, HttpHeaders.AGE);

	/** These describe the stored bytes, whoever set them. */
	private static final List<String> OF_THE_BODY = List.of(HttpHeaders.CONTENT_TYPE, HttpHeaders.CONTENT_ENCODING,
			HttpHeaders.ETAG);

	/**
	 * RFC 9111, 3.2: the stored bytes depend on these, so no later response changes them.
	 */
	private static final List<String> NEVER_UPDATED = List.of(HttpHeaders.CONTENT_ENCODING, HttpHeaders.CONTENT_RANGE,
			HttpHeaders.CONTENT_LENGTH, HttpHeaders.ETAG, "Content-MD5", "Content-Digest", "Repr-Digest");

	private final Table own;

	/** The names to which others have added values too. */
	private final Set<String> shared = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

	private final Representation representation;

	private final List<Field> fields = new ArrayList<>();

	public StoredHeaders(Table own, Collection<String> shared) {
		this.own = own;
		this.shared.addAll(shared);
		own.forEach((name, values) -> this.fields
			.add(new Field(name, values, values.size() == 1 && !this.shared.contains(name)
					&& !name.equalsIgnoreCase(HttpHeaders.VARY) && !name.equalsIgnoreCase(HttpHeaders.SET_COOKIE))));
		this.representation = new Representation(own.getFirst(HttpHeaders.ETAG), own.date(HttpHeaders.LAST_MODIFIED));
	}

	/**
	 * Picks the headers to store.
	 * @param own the handler's, which are taken over
	 * @param sent all headers of the response
	 */
	public static StoredHeaders of(Table own, Table sent, List<String> withheld) {
		OF_THE_BODY.stream()
			.filter(sent::containsHeader)
			.forEach((name) -> own.put(name, new ArrayList<>(sent.getOrEmpty(name))));
		Stream.of(sent.elements(HttpHeaders.CONNECTION), NEVER_STORED, withheld)
			.flatMap(List::stream)
			.forEach(own::unset);
		return new StoredHeaders(own,
				own.headerNames().stream().filter((name) -> !own.getOrEmpty(name).equals(sent.get(name))).toList());
	}

	/**
	 * Returns the validators and the date that a client's conditions are held against
	 * (RFC 9111, 4.3.2).
	 */
	public Representation forConditions() {
		return (this.representation.modified() != null) ? this.representation
				: new Representation(this.representation.tag(), this.own.date(HttpHeaders.DATE));
	}

	public Representation representation() {
		return this.representation;
	}

	public @Nullable String get(String name) {
		return this.own.getFirst(name);
	}

	public List<Map.Entry<String, String>> lines() {
		List<Map.Entry<String, String>> lines = new ArrayList<>();
		this.own.forEach((name, values) -> values.forEach((value) -> lines.add(Map.entry(name, value))));
		return lines;
	}

	public Set<String> shared() {
		return this.shared;
	}

	/**
	 * Adds the headers to those that the request has so far, so that each stands once.
	 */
	public void writeTo(Table headers) {
		for (Field field : this.fields) {
			if (field.alone()) {
				headers.set(field.name(), field.values().get(0));
			}
			else {
				write(field.name(), field.values(), headers);
			}
		}
	}

	/**
	 * Completes the headers of a 304, or of a response to HEAD, with the stored ones that
	 * it does not replace (RFC 9111, 3.2).
	 * @param newer those that its handler set
	 */
	public void complete(Table headers, Table newer) {
		NEVER_UPDATED.forEach(headers::unset);
		this.own.forEach((name, values) -> {
			if (!newer.containsHeader(name) || name.equalsIgnoreCase(HttpHeaders.VARY)
					|| NEVER_UPDATED.stream().anyMatch(name::equalsIgnoreCase)) {
				write(name, values, headers);
			}
		});
	}

	private void write(String name, List<String> values, Table headers) {
		if (name.equalsIgnoreCase(HttpHeaders.VARY) && headers.containsHeader(name)) {
			this.own.elements(name).forEach((element) -> headers.merge(name, element));
		}
		else if (this.shared.contains(name) || name.equalsIgnoreCase(HttpHeaders.SET_COOKIE)) {
			values.stream()
				.filter((value) -> !headers.getOrEmpty(name).contains(value))
				.forEach((value) -> headers.add(name, value));
		}
		else {
			headers.put(name, new ArrayList<>(values));
		}
	}

	/** Tells whether a response to HEAD describes the stored body (RFC 9111, 4.3.5). */
	public boolean isDescribedBy(Table head, long length) {
		return (head.declaredLength() < 0 || head.declaredLength() == length)
				&& Stream.of(HttpHeaders.ETAG, HttpHeaders.LAST_MODIFIED)
					.allMatch((name) -> Objects.equals(head.getFirst(name), get(name)));
	}

	long weight() {
		return this.own.headerSet()
			.stream()
			.mapToLong((header) -> 200L + header.getKey().length() + header.getValue().toString().length())
			.sum();
	}

	/**
	 * A header as a hit writes it.
	 *
	 * @param alone whether it has one value, which replaces any other
	 */
	private record Field(String name, List<String> values, boolean alone) {
	}

}
