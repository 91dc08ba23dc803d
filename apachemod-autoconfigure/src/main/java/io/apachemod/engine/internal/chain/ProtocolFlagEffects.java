package io.apachemod.engine.internal.chain;

import java.util.Set;

import org.springframework.http.HttpHeaders;

import io.apachemod.filter.ProtocolFlag;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** The bookkeeping that an output filter's {@link ProtocolFlag}s stand for. */
final class ProtocolFlagEffects {

	private ProtocolFlagEffects() {
	}

	static boolean changesBody(Set<ProtocolFlag> flags) {
		return flags.contains(ProtocolFlag.CHANGE) || flags.contains(ProtocolFlag.CHANGE_LENGTH);
	}

	static boolean forbidsRanges(Set<ProtocolFlag> flags) {
		return flags.contains(ProtocolFlag.CHANGE_LENGTH) || flags.contains(ProtocolFlag.NO_BYTERANGE);
	}

	static boolean skips(Set<ProtocolFlag> flags, Request request) {
		if (flags.isEmpty()) {
			return false;
		}
		String handler = request.handler();
		return (flags.contains(ProtocolFlag.NO_PROXY) && handler != null && handler.startsWith("proxy"))
				|| (flags.contains(ProtocolFlag.TRANSFORM)
						&& (noTransform(request.headersIn()) || noTransform(request.headersOut())));
	}

	static void apply(Set<ProtocolFlag> flags, Table headers) {
		if (changesBody(flags)) {
			headers.dropChecksums();
		}
		String tag = flags.contains(ProtocolFlag.CHANGE) ? headers.getFirst(HttpHeaders.ETAG) : null;
		if (tag != null && !tag.startsWith("W/")) {
			headers.unset(HttpHeaders.ETAG);
		}
		if (flags.contains(ProtocolFlag.CHANGE_LENGTH)) {
			headers.unset(HttpHeaders.CONTENT_LENGTH);
		}
		if (forbidsRanges(flags)) {
			headers.unset(HttpHeaders.ACCEPT_RANGES);
		}
		if (flags.contains(ProtocolFlag.NO_CACHE) || flags.contains(ProtocolFlag.NO_VALIDATORS)) {
			headers.unset(HttpHeaders.LAST_MODIFIED);
			headers.unset(HttpHeaders.ETAG);
		}
		if (flags.contains(ProtocolFlag.NO_CACHE)) {
			headers.merge(HttpHeaders.CACHE_CONTROL, "no-cache");
		}
	}

	private static boolean noTransform(Table headers) {
		return headers.hasElement(HttpHeaders.CACHE_CONTROL, "no-transform");
	}

}
