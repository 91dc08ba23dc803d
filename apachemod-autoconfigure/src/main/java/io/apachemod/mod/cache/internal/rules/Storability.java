package io.apachemod.mod.cache.internal.rules;

import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;

import io.apachemod.request.Table;

/**
 * May a response be stored (RFC 9111, 3), and is it worth it?
 *
 * @param headers as they will be sent
 */
public record Storability(int status, Table headers, CacheControlDirectives directives, Freshness freshness,
		CachePolicy policy, ResponseSource source) {

	/** RFC 9110, 15.1. */
	private static final Set<Integer> HEURISTIC = Set.of(200, 203, 204, 300, 301, 308, 404, 405, 410, 414, 501);

	/**
	 * These answer what only one request asked: its range, conditions, credentials or
	 * rate (RFC 6585).
	 */
	private static final Set<Integer> NEVER = Set.of(206, 226, 304, 401, 407, 412, 416, 417, 428, 429, 431, 511);

	/**
	 * Returns why the response is not stored, or {@code null} if it is.
	 * @param hasQuery whether the key has a query
	 */
	public @Nullable NotStoredReason refusal(ClientIdentity client, boolean hasQuery) {
		boolean mustUnderstand = this.directives.has("must-understand");
		if (!hasStorableStatus()) {
			return NotStoredReason.STATUS;
		}
		// 5.2.2.3: beside must-understand, no-store is for caches that do not know the
		// status
		if (this.directives.has("no-store") && !mustUnderstand && !this.policy.storeNoStore) {
			return NotStoredReason.NO_STORE;
		}
		if (this.directives.hasUnqualified("private") && !this.policy.storePrivate) {
			return NotStoredReason.PRIVATE;
		}
		if (!this.policy.storeCookies && setsCookie()) {
			return NotStoredReason.SET_COOKIE;
		}
		if (this.headers.hasElement(HttpHeaders.VARY, "*")) {
			return NotStoredReason.VARY;
		}
		NotStoredReason unshared = Shareability.refusal(client, this.directives, this.freshness);
		if (unshared != null) {
			return unshared;
		}
		if (this.freshness.heuristic() && !allowsGuess(hasQuery)) {
			return NotStoredReason.NO_FRESHNESS;
		}
		return isOfUse() ? null : NotStoredReason.NOT_FRESH;
	}

	/**
	 * Returns why a {@link PrivateResponses private response} is not stored for its user,
	 * or {@code null} if it is. No setting overrules these, as the user may have other
	 * sessions.
	 */
	public @Nullable NotStoredReason refusalForItsUser() {
		if (!hasStorableStatus()) {
			return NotStoredReason.STATUS;
		}
		if (this.directives.has("no-store")) {
			return NotStoredReason.NO_STORE;
		}
		if (this.freshness.heuristic() || this.freshness.lifetime().toMillis() <= 0) {
			return NotStoredReason.PRIVATE;
		}
		if (setsCookie()) {
			return NotStoredReason.SET_COOKIE;
		}
		if (this.headers.hasElement(HttpHeaders.VARY, "*")) {
			return NotStoredReason.VARY;
		}
		return isOfUse() ? null : NotStoredReason.NOT_FRESH;
	}

	private boolean hasStorableStatus() {
		return this.status >= 200 && this.status <= 599 && !NEVER.contains(this.status)
				&& (!this.directives.has("must-understand") || HttpStatus.resolve(this.status) != null);
	}

	private boolean setsCookie() {
		return this.headers.containsHeader(HttpHeaders.SET_COOKIE)
				&& withheld().stream().noneMatch(HttpHeaders.SET_COOKIE::equalsIgnoreCase);
	}

	/** Returns the headers that are sent with this response, but not stored. */
	public List<String> withheld() {
		return Stream
			.of(this.policy.ignoredHeaders, this.directives.fields("no-cache"), this.directives.fields("private"))
			.flatMap(List::stream)
			.toList();
	}

	/**
	 * As in httpd, there is no guess for a query, or for a response with no sign of being
	 * meant to last.
	 */
	private boolean allowsGuess(boolean hasQuery) {
		// What says no-cache is revalidated each time, so its guess is never used
		if ((!this.policy.guessesFor(this.source) && !this.directives.hasUnqualified("no-cache"))
				|| (this.status >= 400 && this.headers.date(HttpHeaders.LAST_MODIFIED) == null)) {
			return false;
		}
		return (HEURISTIC.contains(this.status) || this.directives.has("public"))
				&& (!hasQuery || this.directives.hasUnqualified("no-cache"))
				&& (hasValidator() || this.policy.ignoreNoLastMod);
	}

	private boolean isOfUse() {
		Instant now = this.freshness.received();
		if (this.directives.hasUnqualified("no-cache")) {
			return hasValidator();
		}
		if (this.freshness.isFresh(now) || this.policy.storeExpired) {
			return true;
		}
		return !this.freshness.lifetime().isNegative()
				&& (hasValidator() || this.freshness.isWithin(this.directives.duration("stale-while-revalidate"), now)
						|| this.freshness.isWithin(this.directives.duration("stale-if-error"), now));
	}

	private boolean hasValidator() {
		return this.headers.containsHeader(HttpHeaders.ETAG) || this.headers.date(HttpHeaders.LAST_MODIFIED) != null;
	}

}
