package io.apachemod.mod.proxy;

import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReference;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.factory.ObjectProvider;
import org.springframework.http.client.ReactorResourceFactory;

import io.apachemod.expr.Escapes;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.proxy.internal.balancer.Balancer;
import io.apachemod.mod.proxy.internal.balancer.Upstreams;
import io.apachemod.mod.proxy.internal.worker.UnreachableException;
import io.apachemod.mod.proxy.internal.worker.UpstreamListener;
import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.pool.Pool;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ObservationScope;
import io.apachemod.support.internal.request.PathSpelling;
import io.apachemod.support.internal.request.ProxyHandover;
import io.apachemod.support.internal.url.ShownUrl;

/** Answers the requests that are mapped to an upstream. */
final class ProxyHandler implements HandlerHook {

	private static final Log logger = LogFactory.getLog(ProxyHandler.class);

	/**
	 * A client for each set of authorities, so that no connection is reused under another
	 * one. They end with the configuration.
	 */
	private static final PoolKey<Map<List<X509Certificate>, Mono<UpstreamClient>>> CLIENTS = PoolKey
		.of("proxy clients");

	private final ObjectProvider<ReactorResourceFactory> resources;

	ProxyHandler(ObjectProvider<ReactorResourceFactory> resources) {
		this.resources = resources;
	}

	@Override
	public Outcome handle(Request request) {
		String url = ProxyMapping.url(request);
		if (url == null || ApplicationMapping.holdsFor(request) || !ProxyMapping.holds(request)) {
			return Outcome.DECLINED;
		}
		// A hook may name this handler where no setting does
		ProxyHandover.requireClient();
		request.route(Objects.requireNonNullElse(request.notes().getFirst(ProxyMapping.ROUTE), "/**"));
		if (request.method().name().equalsIgnoreCase("CONNECT")) {
			return Outcome.status(501);
		}
		ShownUrl shown = ShownUrl.of(request);
		String whole = ProxyMapping.withQuery((shown != null) ? shown.url(url) : url, request);
		Upstreams upstreams = Upstreams.of(request.server());
		AtomicReference<FormBodyCopy.Body> body = new AtomicReference<>(FormBodyCopy.bodyOf(request));
		Balancer balancer = upstreams.balancer(url);
		if (balancer != null) {
			return Outcome.later(balancer.pass(request, whole, (member,
					listener) -> send(request, UpstreamUrl.atMember(whole, member.url()), member, listener, body)
						.resolve()));
		}
		Worker worker = upstreams.worker(url, request.notes().getFirst(ProxyMapping.WORKER));
		if (worker.isDisabled() || Worker.balancerOf(url) != null) {
			ObservationScope.run(request, () -> logger.warn("Cannot pass " + request + " on: " + Escapes.unsafe(url)
					+ (worker.isDisabled() ? " is disabled" : " has no BalancerMember")));
			return Outcome.status(503);
		}
		return Outcome.later(send(request, whole, worker, UpstreamListener.NONE, body).resolve()
			.onErrorResume(UnreachableException.class, (ex) -> Mono.just(Outcome.status(ex.status()))));
	}

	/** Fails with {@link UnreachableException} where nothing of the request has left. */
	private Outcome send(Request request, String url, Worker worker, UpstreamListener listener,
			AtomicReference<FormBodyCopy.Body> body) {
		UpstreamUrl written = UpstreamUrl.parse(url);
		if (written == null) {
			ObservationScope.run(request, () -> logger.warn("Cannot pass " + request + " on: "
					+ Escapes.unsafe(url.split("\\?", 2)[0]) + " is no http or https URL"));
			return Outcome.status(502);
		}
		UpstreamUrl target = spell(request, written);
		Outcome refusal = judge(request, target);
		return (refusal != Outcome.DECLINED) ? refusal : Outcome.later(client(request)
			.flatMap((client) -> new UpstreamExchange(request, target, worker, listener, body).run(client)));
	}

	/** Returns a URL as the upstream is to get it. */
	static UpstreamUrl spell(Request request, UpstreamUrl written) {
		return request.notes().containsHeader(ProxyHandover.NO_CANON) ? written : written.canonical();
	}

	/** Refuses a URL that an upstream could read as another place. */
	static Outcome judge(Request request, UpstreamUrl target) {
		boolean noCanon = request.notes().containsHeader(ProxyHandover.NO_CANON);
		if (target.leadsUp()) {
			return Outcome.status(403);
		}
		// An upstream that decodes it would see a path that no rule here has seen
		if (!noCanon && request.path().contains("%2F") && target.path().contains("%2F")
				&& !PathSpelling.says(request.config(), PathSpelling.EncodedSlashes.NO_DECODE)) {
			return Outcome.status(404);
		}
		return Outcome.DECLINED;
	}

	/** Making a client reads files, and is not worth it where nothing is proxied. */
	private Mono<UpstreamClient> client(Request request) {
		Map<List<X509Certificate>, Mono<UpstreamClient>> clients = request.server()
			.pool()
			.computeIfAbsent(CLIENTS, ConcurrentHashMap::new);
		return clients.computeIfAbsent(request.config().get(ProxySettings.AUTHORITIES),
				(authorities) -> create(authorities, request.server().pool()));
	}

	/** A failure, as for want of descriptors, is not remembered. */
	Mono<UpstreamClient> create(List<X509Certificate> authorities, Pool pool) {
		return Mono.fromCallable(() -> {
			UpstreamClient client = new UpstreamClient(authorities, this.resources.getIfUnique());
			pool.onEnd(client);
			return client;
		})
			.subscribeOn(Schedulers.boundedElastic())
			.cache((client) -> Duration.ofMillis(Long.MAX_VALUE), (failure) -> Duration.ZERO, () -> Duration.ZERO);
	}

}
