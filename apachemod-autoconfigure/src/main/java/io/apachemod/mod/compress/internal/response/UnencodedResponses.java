package io.apachemod.mod.compress.internal.response;

import java.util.List;
import java.util.Locale;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.mod.compress.internal.settings.CompressionSettings;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.AlwaysOnModule;

/**
 * Recognises the plainest cases in which automatic compression encodes nothing. Any
 * header that {@link CodingNegotiation} or {@link ETagTranslation} would weigh leaves the
 * decision to them.
 */
public final class UnencodedResponses implements AlwaysOnModule {

	private static final List<String> WEIGHED = List.of(HttpHeaders.ETAG, HttpHeaders.VARY,
			HttpHeaders.CONTENT_ENCODING, HttpHeaders.TRAILER);

	@Override
	public boolean leavesRequest(Headers request) {
		return hasNone(request, ETagTranslation.CONDITIONS);
	}

	@Override
	public @Nullable String varyOfUnfiltered(Config config, Headers request, Headers response, long length) {
		String type = response.joined(HttpHeaders.CONTENT_TYPE);
		String control = response.joined(HttpHeaders.CACHE_CONTROL);
		if (type == null || !hasNone(response, WEIGHED)
				|| (control != null && control.toLowerCase(Locale.ROOT).contains("no-transform"))) {
			return null;
		}
		Table typed = new Table();
		typed.set(HttpHeaders.CONTENT_TYPE, type);
		if (!config.derive(CodingNegotiation.AUTO_TYPES).test(typed.mediaType())) {
			return "";
		}
		String accepted = request.joined(HttpHeaders.ACCEPT_ENCODING);
		// With a weight, a client can refuse the plain form
		boolean plain = accepted == null
				|| (length < config.get(CompressionSettings.MIN_SIZE).toBytes() && !accepted.contains(";"));
		return plain ? HttpHeaders.ACCEPT_ENCODING : null;
	}

	private static boolean hasNone(Headers headers, List<String> names) {
		for (String name : names) {
			if (headers.joined(name) != null) {
				return false;
			}
		}
		return true;
	}

}
