package io.apachemod.mod.proxy;

import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.boot.cloud.CloudPlatform;
import org.springframework.boot.context.properties.bind.Binder;
import org.springframework.boot.origin.Origin;
import org.springframework.core.env.Environment;
import org.springframework.http.HttpHeaders;

import io.apachemod.mod.proxy.internal.balancer.Balancer;
import io.apachemod.mod.proxy.internal.balancer.Upstreams;
import io.apachemod.request.Request;
import io.apachemod.support.internal.net.DefaultPorts;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.ForcedHeaders;
import io.apachemod.support.internal.request.UpstreamAddress;

/**
 * Works out the scheme, the host and the port that the application saw behind httpd,
 * unless the file's {@code RequestHeader} lines force others.
 */
final class ApplicationOrigin {

	private static final String PROTO = "X-Forwarded-Proto";

	private static final String HOST = "X-Forwarded-Host";

	private static final String PORT = "X-Forwarded-Port";

	private static final String SSL = "X-Forwarded-Ssl";

	private static final Pattern AUTHORITY = Pattern.compile("(?i)([\\w.-]+|\\[[0-9a-f:.]+])(?::(\\d{1,5}))?");

	private static final Pattern SECURE = Pattern.compile("(?i)https|wss");

	private static final Pattern PORT_NUMBER = Pattern.compile("\\d{1,5}");

	/** Such an application took the client's host from the header that httpd added. */
	private final boolean readsForwardedHeaders;

	ApplicationOrigin(Environment environment) {
		Binder properties = Binder.get(environment);
		CloudPlatform platform = CloudPlatform.getActive(environment);
		this.readsForwardedHeaders = properties.bind("server.forward-headers-strategy", String.class)
			.map((strategy) -> !strategy.equalsIgnoreCase("none"))
			.orElse(platform != null && platform.isUsingForwardHeaders())
				|| Stream.of("protocol-header", "remote-ip-header")
					.anyMatch((name) -> properties.bind("server.tomcat.remoteip." + name, String.class).isBound());
	}

	/** AJP hands the client's request over as it came, also through a balancer. */
	static boolean isHttp(Request request, String url) {
		UpstreamAddress address = addressOf(url);
		Balancer balancer = address.isBalancer() ? Upstreams.of(request.server()).balancer(url) : null;
		UpstreamAddress member = (balancer != null) ? UpstreamAddress.of(balancer.memberUrls().get(0)) : address;
		return member == null || !member.isAjp();
	}

	/** Returns the start of a URL that leads to the application. */
	static UpstreamAddress addressOf(String url) {
		return Objects.requireNonNull(UpstreamAddress.of(url));
	}

	ApplicationTarget.Origin of(Request request, String url) {
		if (wasUpstreams(request, url) && !standsForUpstream(request, url)) {
			UpstreamAddress address = addressOf(url);
			return new ApplicationTarget.Origin(address.isSecure() ? "https" : "http", address.host(), address.port());
		}
		String proto = believed(request, PROTO);
		String scheme = (proto != null) ? (SECURE.matcher(proto).matches() ? "https" : "http")
				: "on".equalsIgnoreCase(ForcedHeaders.valueOf(request, SSL)) ? "https" : request.scheme();
		ApplicationTarget.Origin origin = Stream
			.of(ForcedHeaders.valueOf(request, HOST), ForcedHeaders.valueOf(request, HttpHeaders.HOST),
					ProxyHeaders.authority(request))
			.map((authority) -> (authority != null) ? parse(scheme, authority) : null)
			.filter(Objects::nonNull)
			.findFirst()
			.orElseGet(() -> new ApplicationTarget.Origin(scheme, request.host(), request.port()));
		String port = believed(request, PORT);
		return (port != null && PORT_NUMBER.matcher(port).matches())
				? new ApplicationTarget.Origin(scheme, origin.host(), Integer.parseInt(port)) : origin;
	}

	/** httpd passed on what a load balancer in front of it had set. */
	private @Nullable String believed(Request request, String name) {
		String forced = ForcedHeaders.valueOf(request, name);
		return (forced != null || !this.readsForwardedHeaders) ? forced
				: request.headersIn().elements(name).stream().findFirst().orElse(null);
	}

	private boolean wasUpstreams(Request request, String url) {
		return isHttp(request, url) && !this.readsForwardedHeaders
				&& !request.config().get(ProxySettings.PRESERVE_HOST);
	}

	/**
	 * Tells whether the application sees a public origin where it saw the upstream's, so
	 * that {@code ProxyPassReverse} must take the one for the other.
	 */
	boolean standsForUpstream(Request request, String url) {
		return wasUpstreams(request, url)
				&& (addressOf(url).isBalancer() || Stream.of(PROTO, HOST, PORT, SSL, HttpHeaders.HOST)
					.anyMatch((name) -> ForcedHeaders.valueOf(request, name) != null));
	}

	private static ApplicationTarget.@Nullable Origin parse(String scheme, String authority) {
		Matcher parts = AUTHORITY.matcher(authority);
		if (!parts.matches()) {
			return null;
		}
		return new ApplicationTarget.Origin(scheme, parts.group(1).toLowerCase(Locale.ROOT),
				(parts.group(2) != null) ? Integer.parseInt(parts.group(2)) : DefaultPorts.of(scheme));
	}

}
