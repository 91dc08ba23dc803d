package io.apachemod.support.internal.url;

import java.util.Objects;

import org.jspecify.annotations.Nullable;

import io.apachemod.request.Request;

/**
 * What a handler is shown of a request's URL, where the cache keeps a part of it back.
 * The request's record, the adapters and the proxy go by it. Applying it twice changes
 * nothing more.
 */
public interface ShownUrl {

	/** Returns {@code null} while the handler is shown the whole URL. */
	static @Nullable ShownUrl of(Request request) {
		return (request instanceof Holder holder) ? holder.shownUrl() : null;
	}

	String path(String rawPath);

	/** Takes the query as the rules have left it. */
	@Nullable String query(@Nullable String query);

	/** Takes the path and query as the client has sent them. */
	String unparsedUri(String sent);

	/** Takes a URL that the request was mapped to. An emptied query keeps its mark. */
	default String url(String url) {
		String[] parts = url.split("\\?", 2);
		return path(parts[0]) + ((parts.length == 2) ? "?" + Objects.toString(query(parts[1]), "") : "");
	}

	/**
	 * A request's record. It forgets at an internal redirect, and before it is logged.
	 */
	interface Holder {

		@Nullable ShownUrl shownUrl();

		void shownUrl(@Nullable ShownUrl shown);

	}

}
