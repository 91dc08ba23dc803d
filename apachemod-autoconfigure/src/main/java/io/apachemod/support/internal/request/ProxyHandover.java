package io.apachemod.support.internal.request;

import java.util.List;
import java.util.function.Predicate;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Server;

/** How a module hands a request to the proxy, as in httpd. */
public final class ProxyHandover {

	/** The handler's name is this, and then the upstream's URL. */
	public static final String HANDLER_PREFIX = "proxy:";

	/** The name by which a file gives requests to mod_jk. */
	public static final String JK_HANDLER = "jakarta-servlet";

	/** The URL of a worker of mod_jk is this, and then its name. */
	public static final String JK_SCHEME = "jk://";

	/** The note that says to pass the URL on as it stands. */
	public static final String NO_CANON = "proxy-nocanon";

	/** Whether the upstream's response has come with a content coding. */
	public static final PoolKey<Boolean> CAME_ENCODED = PoolKey.of("the upstream's body is encoded");

	private static final boolean HAS_CLIENT = ClassUtils.isPresent("reactor.netty.http.client.HttpClient",
			ProxyHandover.class.getClassLoader());

	private static final String NO_CLIENT = "The proxy needs Reactor Netty's client. "
			+ "Add the dependency io.projectreactor.netty:reactor-netty-http.";

	private static final PoolKey<Boolean> TUNNELS = PoolKey.of("WebSockets are proxied");

	private static final PoolKey<Predicate<Request>> MOUNTS = PoolKey.of("what mod_jk takes");

	private ProxyHandover() {
	}

	/**
	 * Tells whether a handler is httpd's proxy. A worker of mod_jk is not, so none of the
	 * proxy's directives holds for it.
	 */
	public static boolean isProxy(@Nullable String handler) {
		return handler != null && StringUtils.startsWithIgnoreCase(handler, HANDLER_PREFIX)
				&& !handler.startsWith(JK_SCHEME, HANDLER_PREFIX.length());
	}

	/** Says, in post_config, which requests of a server go to a worker of mod_jk. */
	public static void mounts(Server server, Predicate<Request> mounted) {
		server.pool().set(MOUNTS, mounted);
	}

	public static boolean isMounted(Request request) {
		Predicate<Request> mounted = request.server().pool().get(MOUNTS);
		return mounted != null && mounted.test(request);
	}

	/** Tells whether a URL is that of another server's WebSockets. */
	public static boolean isTunnel(Config server, String url, boolean hasUpgrade) {
		return (hasUpgrade || url.matches("(?is)wss?:.*")) && !ApplicationUpstream.covers(server, url);
	}

	/** Says, in post_config, that a server has such an upstream. */
	public static void opensTunnels(Server server) {
		server.pool().set(TUNNELS, true);
	}

	public static boolean anyOpensTunnels(List<Server> servers) {
		return servers.stream().anyMatch((server) -> server.pool().get(TUNNELS) != null);
	}

	/**
	 * Refuses an upstream, other than the application, that the proxy cannot speak to.
	 */
	public static void requireReachable(String url) {
		Assert.isTrue(!StringUtils.startsWithIgnoreCase(url, "ajp:"), () -> "apachemod does not speak AJP. "
				+ ApplicationUpstream.suggestion(url) + " Otherwise name an HTTP port of that server.");
		Assert.isTrue(HAS_CLIENT, () -> NO_CLIENT + " " + ApplicationUpstream.suggestion(url));
	}

	/**
	 * Refuses a use of the proxy where its client is missing, as it is from a Spring MVC
	 * application that has not asked for it.
	 */
	public static void requireClient() {
		Assert.isTrue(HAS_CLIENT, NO_CLIENT);
	}

}
