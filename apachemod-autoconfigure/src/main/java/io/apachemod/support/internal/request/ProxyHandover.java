package io.apachemod.support.internal.request;

/** How a module hands a request to the proxy, as in httpd. */
public final class ProxyHandover {

	/** The handler's name is this, and then the upstream's URL. */
	public static final String HANDLER_PREFIX = "proxy:";

	/** The note that says to pass the URL on as it stands. */
	public static final String NO_CANON = "proxy-nocanon";

	private ProxyHandover() {
	}

}
