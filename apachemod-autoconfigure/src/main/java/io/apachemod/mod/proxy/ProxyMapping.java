package io.apachemod.mod.proxy;

import java.util.List;

import org.jspecify.annotations.Nullable;

import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ProxyHandover;
import io.apachemod.support.internal.url.ShownUrl;

/**
 * Marks a request for the proxy: the handler's name is {@code proxy:} and the URL, and
 * notes say the rest. Both outlast the adoption of a subrequest, which a pool does not.
 */
final class ProxyMapping {

	static final String WORKER = "proxy-worker";

	static final String ROUTE = "proxy-route";

	private static final String PATH = "proxy-path";

	private ProxyMapping() {
	}

	/** Returns the URL that a request is to be passed to, or {@code null}. */
	static @Nullable String url(Request request) {
		String handler = request.handler();
		return (handler != null && handler.startsWith(ProxyHandover.HANDLER_PREFIX))
				? handler.substring(ProxyHandover.HANDLER_PREFIX.length()) : null;
	}

	/** When the phases run again for another path, the old path's upstream is void. */
	static Outcome drop(Request request) {
		if (url(request) != null) {
			request.handler(null);
			List.of(ProxyHandover.NO_CANON, WORKER, ROUTE, PATH).forEach(request.notes()::unset);
		}
		return Outcome.DECLINED;
	}

	/** Keeps a proxied request away from files, and readies its headers, once. */
	static Outcome settle(Request request) {
		String url = url(request);
		if (url == null) {
			return Outcome.DECLINED;
		}
		request.filename(null);
		if (url.startsWith("/")) {
			// httpd would send this request to itself, once it has been let in
			request.internalRedirect(withQuery(url, request));
			return Outcome.OK;
		}
		if (!request.notes().containsHeader(PATH)) {
			request.notes().set(PATH, request.rawPath());
			ProxyHeaders.prepare(request);
			if (!ApplicationMapping.holdsFor(request)) {
				FormBodyCopy.place(request);
			}
		}
		return Outcome.OK;
	}

	/** A URL that names no query has the request's. */
	static String withQuery(String url, Request request) {
		return (url.contains("?") || request.query() == null) ? url : url + "?" + request.query();
	}

	/** A web filter that changes the path takes the request from its upstream. */
	static boolean holds(Request request) {
		if (settle(request) != Outcome.OK) {
			return false;
		}
		String mapped = request.notes().getFirst(PATH);
		ShownUrl shown = ShownUrl.of(request);
		return request.rawPath().equals((shown != null && mapped != null) ? shown.path(mapped) : mapped);
	}

}
