package io.apachemod.mod.cache.internal.delivery;

import java.util.ArrayList;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.mod.cache.internal.rules.ResponseSource;
import io.apachemod.mod.cache.internal.rules.Validation;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.Dispatch;
import io.apachemod.support.internal.request.ProxyHandover;
import io.apachemod.support.internal.request.narrow.NarrowRequest;
import io.apachemod.support.internal.response.CodingFilters;
import io.apachemod.support.internal.response.RepeatHandlersException;

/**
 * Turns a client's request into one for what the cache can store: the whole, plain body,
 * by GET. What it takes out comes back when the response begins.
 */
final class UnconditionalGet {

	private static final PoolKey<Boolean> AS_IT_CAME = PoolKey.of("the handler gets the request as it came");

	private final Request request;

	private final Table setAside = new Table();

	private final boolean head;

	private final boolean narrow;

	private final boolean plain;

	private boolean applied;

	private boolean askedPlain;

	UnconditionalGet(Request request) {
		this.request = request;
		this.head = request.method().equals(HttpMethod.HEAD);
		this.narrow = this.head || request.headersIn().containsAny(NarrowRequest.HEADERS);
		this.plain = isForUpstream() && CodingFilters.isAnyPlaced(request);
	}

	/** Tells whether the handler can be asked for more than the client wants. */
	boolean isPossible() {
		if (this.request.headersIn().containsAny(Validation.FOR_THE_HANDLER)
				|| this.request.pool().get(AS_IT_CAME) != null) {
			return false;
		}
		Dispatch dispatch = this.request.pool().get(Dispatch.KEY);
		return !this.narrow || (!Selection.startsFarFrom(0, this.request)
				&& (isForUpstream() || dispatch == null || !dispatch.needsRequestAsItCame()));
	}

	boolean isForUpstream() {
		return ResponseSource.of(this.request) == ResponseSource.UPSTREAM && ApplicationTarget.of(this.request) == null;
	}

	synchronized void apply() {
		this.applied = true;
		Table headers = this.request.headersIn();
		NarrowRequest.HEADERS.forEach(this::takeOut);
		if (this.plain) {
			takeOut(HttpHeaders.ACCEPT_ENCODING);
			headers.set(HttpHeaders.ACCEPT_ENCODING, "identity");
		}
		if (this.head) {
			this.request.method(HttpMethod.GET);
		}
		if (this.narrow) {
			this.request.trace("cache", "The handler is asked for the whole body, which the cache can store");
		}
	}

	private void takeOut(String name) {
		Table headers = this.request.headersIn();
		if (headers.containsHeader(name)) {
			this.setAside.put(name, new ArrayList<>(headers.getOrEmpty(name)));
			headers.unset(name);
		}
	}

	/** Makes the request the client's again. Only the first call counts. */
	synchronized void restore() {
		if (!this.applied) {
			return;
		}
		this.applied = false;
		if (this.plain) {
			this.request.headersIn().unset(HttpHeaders.ACCEPT_ENCODING);
			this.askedPlain = true;
		}
		this.request.headersIn().putAll(this.setAside);
		if (this.head) {
			this.request.method(HttpMethod.HEAD);
		}
	}

	/**
	 * Tells whether the client had no say in the coding of the body that reaches a
	 * filter: the upstream was asked for the plain one, has encoded it all the same, and
	 * nothing has encoded it since.
	 */
	synchronized boolean isCodedForAll(String filter) {
		return this.askedPlain && this.request.pool().get(ProxyHandover.CAME_ENCODED) != null
				&& this.request.outputFilters()
					.names()
					.stream()
					.takeWhile((name) -> !name.equals(filter))
					.noneMatch(CodingFilters::includes);
	}

	/** Tells whether the client wants less than the handler was asked for. */
	boolean isWiderThanClients() {
		return this.narrow;
	}

	/** Returns what makes an upstream get the client's own request after all. */
	RuntimeException askAgain() {
		this.request.pool().set(AS_IT_CAME, true);
		this.request.trace("cache", "The response is not stored, so the upstream is asked as the client asked");
		return new RepeatHandlersException();
	}

}
