package io.apachemod.mod.cache.internal.rules;

import java.util.List;

import org.springframework.http.HttpHeaders;

import io.apachemod.request.Representation;

/** Can the handler be asked whether a stored response still holds (RFC 9111, 4.3.1)? */
public enum Validation {

	/** It can. */
	POSSIBLE,

	/** Conditions apply only where the answer would be a success (RFC 9110, 13.2.1). */
	NO_SUCCESS,

	/** With no choices, a 304 might be about another variant that has the same tag. */
	UNKNOWN_CHOICES,

	/** It has neither an {@code ETag} nor a {@code Last-Modified}. */
	NO_VALIDATOR;

	/** The request headers that ask it. */
	public static final List<String> CONDITIONS = List.of(HttpHeaders.IF_NONE_MATCH, HttpHeaders.IF_MODIFIED_SINCE);

	/** Conditions that only the handler can judge (RFC 9111, 4.3.2). */
	public static final List<String> FOR_THE_HANDLER = List.of(HttpHeaders.IF_MATCH, HttpHeaders.IF_UNMODIFIED_SINCE);

	public static Validation of(StoredResponse response) {
		if (response.status() / 100 != 2) {
			return NO_SUCCESS;
		}
		if (!response.hasChoices()) {
			return UNKNOWN_CHOICES;
		}
		Representation validators = response.headers().representation();
		return (validators.tag() != null || validators.modified() != null) ? POSSIBLE : NO_VALIDATOR;
	}

}
