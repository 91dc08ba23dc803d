package io.apachemod.mod.proxy;

import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.util.StringUtils;

import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.proxy.internal.balancer.Balancer;
import io.apachemod.mod.proxy.internal.balancer.Upstreams;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.ProxyHandover;
import io.apachemod.support.internal.request.UpstreamAddress;

/**
 * Sends the requests for an upstream that is the application to it in process, as it got
 * them from httpd.
 */
final class ApplicationMapping {

	static final String FILTER = "PROXY_APPLICATION";

	private static final List<String> CHANGED = List.of(HttpHeaders.HOST, "X-Forwarded-For", "X-Forwarded-Host",
			"X-Forwarded-Server", HttpHeaders.UPGRADE);

	/** What those headers were, since rules and logs must go on seeing the client's. */
	private static final PoolKey<Table> REPLACED = PoolKey.of("headers that the application gets otherwise");

	private final ApplicationOrigin origins;

	ApplicationMapping(ApplicationOrigin origins) {
		this.origins = origins;
	}

	/** Tells whether a request is mapped to an upstream that is the application. */
	static boolean holdsFor(Request request) {
		String url = ProxyMapping.url(request);
		return url != null && ApplicationUpstream.covers(request.config(), url);
	}

	/** Runs after all other hooks of fixups, which may still change URL and headers. */
	Outcome fixUp(Request request) {
		if (!holdsFor(request) || request.isRedirecting()) {
			return Outcome.DECLINED;
		}
		String url = Objects.requireNonNull(ProxyMapping.url(request));
		String whole = withMemberPath(request, url);
		UpstreamUrl written = UpstreamUrl.parse("http" + whole.substring(whole.indexOf(':')));
		if (written == null) {
			return Outcome.status(HttpStatus.BAD_REQUEST.value());
		}
		UpstreamUrl target = ProxyHandler.spell(request, written);
		Outcome refusal = ProxyHandler.judge(request, target);
		if (refusal != Outcome.DECLINED) {
			return refusal;
		}
		ApplicationTarget.Origin origin = this.origins.of(request, url);
		changeHeaders(request, origin, url);
		String query = url.contains("?") ? StringUtils.delete(written.query().substring(1), "#") : request.query();
		ApplicationTarget.set(request, new ApplicationTarget(origin, target.path(),
				StringUtils.hasLength(query) ? query : null, new Table(HttpHeaders.copyOf(request.headersIn()))));
		return Outcome.DECLINED;
	}

	/** A balancer's members may have a path, which comes before that of its own URL. */
	static String withMemberPath(Request request, String url) {
		Balancer balancer = Upstreams.of(request.server()).balancer(url);
		if (balancer == null) {
			return url;
		}
		String member = balancer.memberUrls().get(0);
		int end = UpstreamAddress.end(url);
		String start = url.substring(0, end) + member.substring(UpstreamAddress.end(member));
		return url.startsWith("?", end) ? start + url.substring(end) : UpstreamUrl.join(start, url.substring(end));
	}

	private static void changeHeaders(Request request, ApplicationTarget.Origin origin, String url) {
		Table headers = request.headersIn();
		Table replaced = new Table();
		CHANGED.forEach((name) -> replaced.put(name, new ArrayList<>(headers.getOrEmpty(name))));
		request.pool().set(REPLACED, replaced);
		headers.set(HttpHeaders.HOST, origin.authority());
		if (headers.containsHeader(HttpHeaders.UPGRADE) && !passesUpgrade(request, url)) {
			headers.unset(HttpHeaders.UPGRADE);
		}
		if (ApplicationOrigin.isHttp(request, url) && request.config().get(ProxySettings.ADD_HEADERS)) {
			ProxyHeaders.addForwarded(request, headers);
		}
	}

	/** The members of a balancer that is the application are not known. */
	private static boolean passesUpgrade(Request request, String url) {
		UpstreamAddress address = ApplicationOrigin.addressOf(url);
		return address.isWebSocket() || address.isBalancer()
				|| (ApplicationOrigin.isHttp(request, url) && Upstreams.of(request.server())
					.worker(url, request.notes().getFirst(ProxyMapping.WORKER))
					.parameters()
					.containsKey("upgrade"));
	}

	/** Undoes the mapping, when the phases run again for another path. */
	static Outcome drop(Request request) {
		ApplicationTarget.set(request, null);
		return restoreHeaders(request);
	}

	static Outcome restoreHeaders(Request request) {
		Table replaced = request.pool().get(REPLACED);
		if (replaced != null) {
			replaced.forEach((name, values) -> {
				request.headersIn().unset(name);
				values.forEach((value) -> request.headersIn().add(name, value));
			});
			request.pool().set(REPLACED, new Table());
		}
		return Outcome.DECLINED;
	}

	static void insertFilter(Request request) {
		if (ApplicationTarget.of(request) != null) {
			request.outputFilters().add(FILTER);
		}
	}

	/**
	 * Maps the application's headers back. It stands behind the cache, as web filters set
	 * cookies and redirect past that.
	 */
	OutputFilter mapBack(Request request) {
		ApplicationTarget target = ApplicationTarget.of(request);
		String url = ProxyMapping.url(request);
		restoreHeaders(request);
		if (target != null && url != null && ProxyHandover.isProxy(request.handler()) && !request.isErrorPage()) {
			String standIn = this.origins.standsForUpstream(request, url) ? target.origin().toString() : null;
			request.headersOut().forEach((name, values) -> {
				List<String> mapped = values.stream()
					.map((value) -> ProxyPassReverse.applyToApplication(request, name, value, standIn))
					.toList();
				if (!mapped.equals(values)) {
					request.headersOut().put(name, new ArrayList<>(mapped));
				}
			});
		}
		return OutputFilter.PASS;
	}

}
