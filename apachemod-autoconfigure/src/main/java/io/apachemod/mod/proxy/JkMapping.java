package io.apachemod.mod.proxy;

import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;

import io.apachemod.config.Scope;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.ObservationScope;
import io.apachemod.support.internal.request.ProxyHandover;
import io.apachemod.support.internal.request.UpstreamAddress;

/** Sends requests to a worker of mod_jk, by the lines that hold on their server. */
final class JkMapping {

	private static final Log logger = LogFactory.getLog(JkMapping.class);

	private static final PoolKey<List<JkMount>> LINES = PoolKey.of("the mounts of mod_jk");

	private JkMapping() {
	}

	/** A location only lends a line its pattern, which holds wherever it matches. */
	static void gather(List<Server> servers) {
		List<JkMount> ofMainServer = inLocations(servers.get(0)).toList();
		for (Server server : servers) {
			boolean inherits = JkMount.inherits(server.config(), server);
			List<JkMount> lines = Stream
				.concat(JkMount.all(server.config(), server).stream(),
						inLocations(server).filter((line) -> inherits || !ofMainServer.contains(line)))
				.toList();
			server.pool().set(LINES, lines);
			ProxyHandover.mounts(server, (request) -> workerFor(request) != null);
		}
	}

	private static Stream<JkMount> inLocations(Server server) {
		return server.sections()
			.stream()
			.filter((section) -> section.scope() == Scope.LOCATION)
			.flatMap((section) -> Stream.ofNullable(section.own(JkMount.RULES)))
			.flatMap(List::stream);
	}

	private static @Nullable String workerFor(Request request) {
		List<JkMount> lines = request.server().pool().get(LINES);
		if (lines == null || lines.isEmpty() || isSwitchedOff(request)) {
			return null;
		}
		List<JkMount> matching = lines.stream()
			.filter((line) -> line.paths().stream().anyMatch((path) -> path.test(request.path())))
			.toList();
		return matching.stream()
			.filter((line) -> !line.excludes())
			.max(Comparator.comparingInt((line) -> line.pattern().length()))
			.map(JkMount::worker)
			.filter((worker) -> matching.stream()
				.noneMatch((line) -> line.excludes() && List.of("*", worker).contains(line.worker())))
			.orElse(null);
	}

	private static boolean isSwitchedOff(Request request) {
		return request.env().containsHeader("no-jk");
	}

	static Outcome translate(Request request) {
		String worker = workerFor(request);
		if (worker == null) {
			return Outcome.DECLINED;
		}
		sendTo(worker, request);
		return Outcome.OK;
	}

	/** As in mod_jk, its handler passes nothing on unless a variable names the worker. */
	static Outcome fixUp(Request request) {
		String worker = ProxyHandover.JK_HANDLER.equalsIgnoreCase(request.handler())
				? request.env().getFirst("JK_WORKER_NAME") : null;
		if (worker == null || isSwitchedOff(request) || request.isRedirecting()) {
			return Outcome.DECLINED;
		}
		String url = ProxyHandover.JK_SCHEME + worker;
		if (UpstreamAddress.end(url) < url.length() || !ApplicationUpstream.covers(request.config(), url)) {
			ObservationScope.run(request, () -> logger.warn("Cannot pass " + request
					+ " on: apachemod does not speak AJP. " + ApplicationUpstream.suggestion(Escapes.unsafe(url))));
			return Outcome.status(500);
		}
		sendTo(worker, request);
		return ProxyMapping.settle(request);
	}

	private static void sendTo(String worker, Request request) {
		request.handler(ProxyHandover.HANDLER_PREFIX + ProxyHandover.JK_SCHEME + worker + request.rawPath());
	}

}
