package io.apachemod.support.internal.request;

import org.springframework.util.Assert;
import org.springframework.util.ClassUtils;
import org.springframework.util.StringUtils;

/** How a module hands a request to the proxy, as in httpd. */
public final class ProxyHandover {

	/** The handler's name is this, and then the upstream's URL. */
	public static final String HANDLER_PREFIX = "proxy:";

	/** The note that says to pass the URL on as it stands. */
	public static final String NO_CANON = "proxy-nocanon";

	private static final boolean HAS_CLIENT = ClassUtils.isPresent("reactor.netty.http.client.HttpClient",
			ProxyHandover.class.getClassLoader());

	private static final String NO_CLIENT = "The proxy needs Reactor Netty's client. "
			+ "Add the dependency io.projectreactor.netty:reactor-netty-http.";

	private ProxyHandover() {
	}

	/** Refuses an upstream, other than the application, that the proxy cannot speak to. */
	public static void requireReachable(String url) {
		Assert.isTrue(!StringUtils.startsWithIgnoreCase(url, "ajp:"),
				() -> "apachemod does not speak AJP. " + ApplicationUpstream.suggestion(url)
						+ " Otherwise name an HTTP port of that server.");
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
