package io.apachemod.demo.examples;

import org.springframework.http.HttpMethod;
import org.springframework.stereotype.Component;

import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.CachePurger;
import io.apachemod.mod.cache.Purge;
import io.apachemod.request.Request;

/**
 * A method of its own: PURGE drops a URL under {@code /api} from the cache. A Limit in
 * application.yml keeps it to local clients.
 */
@Component
class PurgeMethod implements HandlerHook {

	private static final HttpMethod PURGE = HttpMethod.valueOf("PURGE");

	private final CachePurger purger;

	PurgeMethod(CachePurger purger) {
		this.purger = purger;
	}

	@Override
	public Outcome handle(Request request) {
		if (!request.path().startsWith("/api/")) {
			return Outcome.DECLINED;
		}
		// For every method, so that the answers to OPTIONS and to a wrong method list it
		request.allowedMethods().add(PURGE);
		if (!request.method().equals(PURGE)) {
			return Outcome.DECLINED;
		}
		request.status(204);
		return Outcome.after(this.purger.purge(Purge.url(request.unparsedUri())));
	}

}
