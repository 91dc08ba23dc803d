package io.apachemod.mod.files;

import java.time.Instant;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** The conditions of a request for a file (RFC 9110, 13.2.2). */
record Preconditions(Request request, @Nullable String tag, Instant modified) {

	/** Returns 200, 304 or 412. */
	int status() {
		Table headers = this.request.headersIn();
		Instant unmodifiedSince = date(HttpHeaders.IF_UNMODIFIED_SINCE);
		if (headers.containsHeader(HttpHeaders.IF_MATCH) ? !lists(HttpHeaders.IF_MATCH, true)
				: (unmodifiedSince != null && this.modified.isAfter(unmodifiedSince))) {
			return 412;
		}
		boolean reads = !this.request.method().equals(HttpMethod.POST);
		if (headers.containsHeader(HttpHeaders.IF_NONE_MATCH)) {
			return !lists(HttpHeaders.IF_NONE_MATCH, false) ? 200 : reads ? 304 : 412;
		}
		Instant since = date(HttpHeaders.IF_MODIFIED_SINCE);
		return (reads && since != null && !this.modified.isAfter(since) && !since.isAfter(this.request.startTime()))
				? 304 : 200;
	}

	boolean allowsRange() {
		String validator = this.request.headersIn().getFirst(HttpHeaders.IF_RANGE);
		return validator == null || (validator.startsWith("\"") ? validator.equals(this.tag)
				: this.modified.equals(date(HttpHeaders.IF_RANGE)));
	}

	private boolean lists(String header, boolean strong) {
		String tag = this.tag;
		return this.request.headersIn()
			.elements(header)
			.stream()
			.anyMatch((listed) -> listed.equals("*")
					|| (tag != null && (strong ? listed.equals(tag) && !tag.startsWith("W/")
							: Table.opaqueTag(listed).equals(Table.opaqueTag(tag)))));
	}

	private @Nullable Instant date(String header) {
		return this.request.headersIn().date(header);
	}

}
