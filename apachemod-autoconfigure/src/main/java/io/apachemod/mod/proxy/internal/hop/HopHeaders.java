package io.apachemod.mod.proxy.internal.hop;

import java.util.List;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.net.DefaultPorts;
import io.apachemod.support.internal.request.ProxyHandover;

/** ProxyVia and ProxyMaxForwards, which hold for the application as for any upstream. */
public final class HopHeaders {

	public static final String FILTER = "PROXY_VIA";

	public static final Setting<Via> VIA = Setting.choice("proxy.via", Via.OFF)
		.directive("ProxyVia")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("What becomes of Via in both directions: off passes it on, on and full add this server, and block removes it.");

	public static final Setting<Integer> MAX_FORWARDS = Setting.integer("proxy.max-forwards", -1, -1, Integer.MAX_VALUE)
		.directive("ProxyMaxForwards")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("The Max-Forwards of a request that has none. One that has it is counted down, which ends a loop of proxies.");

	/** The request's headers outlast an internal redirect. */
	private static final PoolKey<Boolean> COUNTED = PoolKey.of("this hop is in the request's headers");

	private HopHeaders() {
	}

	private static boolean isProxied(Request request) {
		return ProxyHandover.isProxy(request.handler());
	}

	public static Outcome fixUp(Request request) {
		if (!isProxied(request) || request.pool().get(COUNTED) != null) {
			return Outcome.DECLINED;
		}
		request.pool().set(COUNTED, true);
		Table headers = request.headersIn();
		addVia(request, headers);
		String earlier = headers.joined(HttpHeaders.VIA);
		if (earlier != null) {
			headers.set(HttpHeaders.VIA, earlier);
		}
		return countDown(request, headers);
	}

	private static Outcome countDown(Request request, Table headers) {
		int most = request.config().get(MAX_FORWARDS);
		if (most < 0) {
			return Outcome.DECLINED;
		}
		String sent = headers.getFirst(HttpHeaders.MAX_FORWARDS);
		int left = (sent != null && sent.matches("\\d{1,9}")) ? Integer.parseInt(sent) - 1 : most;
		if (left < 0) {
			// RFC 9110, section 7.6.2: the last hop answers OPTIONS itself
			return request.method().equals(HttpMethod.OPTIONS) ? Outcome.DONE : Outcome.status(400);
		}
		headers.set(HttpHeaders.MAX_FORWARDS, Integer.toString(left));
		return Outcome.DECLINED;
	}

	public static void insertFilter(Request request) {
		if (isProxied(request) && request.config().get(VIA) != Via.OFF) {
			request.outputFilters().add(FILTER);
		}
	}

	public static OutputFilter filter(Request request) {
		addVia(request, request.headersOut());
		return OutputFilter.PASS;
	}

	private static void addVia(Request request, Table headers) {
		Via via = request.config().get(VIA);
		if (via == Via.BLOCK) {
			headers.unset(HttpHeaders.VIA);
		}
		else if (via != Via.OFF) {
			List<String> names = request.server().names();
			headers.add(HttpHeaders.VIA,
					request.protocol().replace("HTTP/", "") + " " + (names.isEmpty() ? request.host() : names.get(0))
							+ DefaultPorts.suffix(request.scheme(), request.port())
							+ ((via == Via.FULL) ? " (apachemod)" : ""));
		}
	}

	/** The values of ProxyVia. */
	public enum Via {

		OFF, ON, FULL, BLOCK

	}

}
