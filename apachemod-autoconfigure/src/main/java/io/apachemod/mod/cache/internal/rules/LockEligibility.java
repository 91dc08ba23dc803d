package io.apachemod.mod.cache.internal.rules;

import java.util.List;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.request.Table;

/** May a request take the cache lock, so that others wait for its response? */
public enum LockEligibility {

	/** It may. */
	ELIGIBLE,

	/** The response to a HEAD has no body to store. */
	NO_BODY,

	/** A range or a precondition may bring less than the whole response. */
	PARTIAL,

	/**
	 * The client's own validators may bring a 304, which is of no use to others. Such a
	 * request does not take the lock after a wait, or many of them would go one by one.
	 */
	CONDITIONAL;

	private static final List<String> PARTIAL_HEADERS = List.of(HttpHeaders.IF_MATCH, HttpHeaders.IF_UNMODIFIED_SINCE,
			HttpHeaders.RANGE);

	/**
	 * Answers for one request.
	 * @param stale the response that fits it, but may not be reused
	 */
	public static LockEligibility of(HttpMethod method, Table request, @Nullable StoredResponse stale,
			boolean hasWaited) {
		if (!method.equals(HttpMethod.GET)) {
			return NO_BODY;
		}
		if (stale != null && Validation.of(stale) == Validation.POSSIBLE) {
			return ELIGIBLE;
		}
		if (request.containsAny(PARTIAL_HEADERS)) {
			return PARTIAL;
		}
		return (hasWaited && request.containsAny(Validation.CONDITIONS)) ? CONDITIONAL : ELIGIBLE;
	}

}
