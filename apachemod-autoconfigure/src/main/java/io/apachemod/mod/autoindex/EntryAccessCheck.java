package io.apachemod.mod.autoindex;

import java.util.concurrent.atomic.AtomicBoolean;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;

/**
 * Finds out whether the client may read an entry. A lookup alone would miss the
 * application's web filters, Spring Security among them, so the subrequest is run as far
 * as the handler phase, and ended there.
 */
final class EntryAccessCheck {

	private static final PoolKey<AtomicBoolean> ARRIVED = PoolKey.of("autoindex.arrived");

	private static final Log logger = LogFactory.getLog(EntryAccessCheck.class);

	private EntryAccessCheck() {
	}

	static Mono<Boolean> mayRead(Request request, DirectoryEntry entry) {
		return request.lookUp(entry.link())
			.flatMap((lookup) -> entry.directory() ? followToIndex(request, entry, lookup) : Mono.just(lookup))
			.flatMap((lookup) -> run(entry, lookup))
			.onErrorResume((ex) -> {
				logger.warn("The listing for " + request + " leaves out " + entry.link() + ", whose rules failed", ex);
				return Mono.just(false);
			});
	}

	/** DirectoryIndexRedirect is no refusal, as a redirect to anywhere else may be. */
	private static Mono<Subrequest> followToIndex(Request request, DirectoryEntry entry, Subrequest lookup) {
		String location = lookup.request().headersOut().getFirst(HttpHeaders.LOCATION);
		if (location == null || !location.startsWith(request.url(Escapes.path(request.path() + entry.label())))) {
			return Mono.just(lookup);
		}
		lookup.request().pool().destroy();
		return request.lookUp(location.substring(request.url("").length()));
	}

	private static Mono<Boolean> run(DirectoryEntry entry, Subrequest lookup) {
		Request found = lookup.request();
		// Where the link leads to another file, its rules say nothing about this one
		if (found.status() != 200 || found.fileInfo() == null
				|| !(entry.directory() || entry.file().equals(found.filename()))) {
			found.pool().destroy();
			return Mono.just(false);
		}
		AtomicBoolean arrived = new AtomicBoolean();
		found.pool().set(ARRIVED, arrived);
		return lookup.run((brigade) -> Mono.empty()).map((status) -> status == 200 && arrived.get());
	}

	static Outcome handle(Request request) {
		AtomicBoolean arrived = (request.main() != null) ? request.pool().get(ARRIVED) : null;
		if (arrived == null) {
			return Outcome.DECLINED;
		}
		arrived.set(true);
		return Outcome.OK;
	}

}
