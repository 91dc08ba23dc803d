package io.apachemod.mod.cache;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Table;

/**
 * The headers of a stored response: those of the handler and the filters, and none that
 * is each request's own.
 */
final class StoredHeaders {

	private static final List<String> OF_THE_CONNECTION = List.of(HttpHeaders.CONNECTION, "Keep-Alive",
			"Proxy-Connection", HttpHeaders.TE, HttpHeaders.TRANSFER_ENCODING, HttpHeaders.UPGRADE,
			HttpHeaders.PROXY_AUTHENTICATE, "Proxy-Authentication-Info", HttpHeaders.CONTENT_LENGTH, HttpHeaders.AGE);

	/** These describe the stored bytes, whoever set them. */
	private static final List<String> OF_THE_BODY = List.of(HttpHeaders.CONTENT_TYPE, HttpHeaders.CONTENT_ENCODING,
			HttpHeaders.ETAG);

	private final Table own;

	/** The names to which others have added values too. */
	private final Set<String> shared = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);

	/**
	 * @param own is taken over
	 * @param sent all headers of the response
	 */
	StoredHeaders(Table own, Table sent) {
		this.own = own;
		OF_THE_BODY.stream()
			.filter(sent::containsHeader)
			.forEach((name) -> own.put(name, new ArrayList<>(sent.getOrEmpty(name))));
		sent.elements(HttpHeaders.CONNECTION).forEach(own::unset);
		OF_THE_CONNECTION.forEach(own::unset);
		own.forEach((name, values) -> {
			if (!values.equals(sent.get(name))) {
				this.shared.add(name);
			}
		});
	}

	Table table() {
		return this.own;
	}

	/**
	 * Adds the headers to those that the request has so far, so that each stands once.
	 */
	void writeTo(Table headers) {
		this.own.forEach((name, values) -> {
			if (name.equalsIgnoreCase(HttpHeaders.VARY)) {
				this.own.elements(name).forEach((element) -> headers.merge(name, element));
			}
			else if (this.shared.contains(name)) {
				values.stream()
					.filter((value) -> !headers.getOrEmpty(name).contains(value))
					.forEach((value) -> headers.add(name, value));
			}
			else {
				headers.put(name, new ArrayList<>(values));
			}
		});
	}

	long weight() {
		return this.own.headerSet()
			.stream()
			.mapToLong((header) -> 200L + header.getKey().length() + header.getValue().toString().length())
			.sum();
	}

}
