package io.apachemod.mod.limits;

import java.util.List;
import java.util.Map;

import io.apachemod.config.Config;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.limits.LimitSettings;
import io.apachemod.support.internal.request.ClientsOwn;

/** Holds a request's head to its limits, and a connection to its number of requests. */
final class RequestLimits {

	private static final String CLOSE = "nokeepalive";

	private RequestLimits() {
	}

	static Outcome check(Request request) {
		Config config = request.config();
		int status = ClientsOwn.is(request) ? refusal(request, config) : 0;
		int most = config.isSet(LimitSettings.KEEP_ALIVE_REQUESTS) ? config.get(LimitSettings.KEEP_ALIVE_REQUESTS) : 0;
		if (status != 0 || !config.get(LimitSettings.KEEP_ALIVE)
				|| (most > 0 && request.connection().earlierRequests() >= most)) {
			request.env().set(CLOSE, "1");
		}
		return (status != 0) ? Outcome.status(status) : Outcome.DECLINED;
	}

	private static int refusal(Request request, Config config) {
		// Either of them makes the web server take more of both
		boolean sized = config.isSet(LimitSettings.LINE) || config.isSet(LimitSettings.FIELD_SIZE);
		if (sized && isTooLong(request.requestLine().length(), config.get(LimitSettings.LINE))) {
			return 414;
		}
		int fields = 0;
		for (Map.Entry<String, List<String>> header : request.headersIn().headerSet()) {
			// Netty tells of a stream in such headers
			if (request.protocol().startsWith("HTTP/1") || !header.getKey().startsWith("x-http2-")) {
				fields += header.getValue().size();
			}
			int length = header.getKey().length();
			for (String value : header.getValue()) {
				length += ": ".length() + value.length();
			}
			if (sized && isTooLong(length, config.get(LimitSettings.FIELD_SIZE))) {
				return 400;
			}
		}
		int most = config.isSet(LimitSettings.FIELDS) ? config.get(LimitSettings.FIELDS) : 0;
		return (most > 0 && fields > most) ? 400 : 0;
	}

	/** httpd takes one byte more than it is told. */
	private static boolean isTooLong(int length, int limit) {
		return length > limit + 1;
	}

}
