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
import org.springframework.util.StringUtils;

import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.ForcedHeaders;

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

	/** AJP hands the client's request over as it came. */
	static boolean isHttp(String url) {
		return !url.matches("(?is)(ajp|jk):.*");
	}

	ApplicationTarget.Origin of(Request request, String url) {
		if (wasUpstreams(request, url) && !standsForUpstream(request, url)) {
			String[] parts = url.split("://|[/?]", 3);
			String scheme = parts[0].matches("(?i)https|wss|h2") ? "https" : "http";
			return Objects.requireNonNull(parse(scheme, parts[1]));
		}
		String proto = believed(request, PROTO);
		String scheme = (proto != null) ? (proto.matches("(?i)https|wss") ? "https" : "http")
				: "on".equalsIgnoreCase(ForcedHeaders.valueOf(request, SSL)) ? "https" : request.scheme();
		ApplicationTarget.Origin origin = Stream
			.of(ForcedHeaders.valueOf(request, HOST), ForcedHeaders.valueOf(request, HttpHeaders.HOST),
					ProxyHeaders.authority(request))
			.map((authority) -> (authority != null) ? parse(scheme, authority) : null)
			.filter(Objects::nonNull)
			.findFirst()
			.orElseGet(() -> new ApplicationTarget.Origin(scheme, request.host(), request.port()));
		String port = believed(request, PORT);
		return (port != null && port.matches("\\d{1,5}"))
				? new ApplicationTarget.Origin(scheme, origin.host(), Integer.parseInt(port)) : origin;
	}

	/** httpd passed on what a load balancer in front of it had set. */
	private @Nullable String believed(Request request, String name) {
		String forced = ForcedHeaders.valueOf(request, name);
		return (forced != null || !this.readsForwardedHeaders) ? forced
				: request.headersIn().elements(name).stream().findFirst().orElse(null);
	}

	private boolean wasUpstreams(Request request, String url) {
		return isHttp(url) && !this.readsForwardedHeaders && !request.config().get(ProxySettings.PRESERVE_HOST);
	}

	/**
	 * Tells whether the application sees a public origin where it saw the upstream's, so
	 * that {@code ProxyPassReverse} must take the one for the other.
	 */
	boolean standsForUpstream(Request request, String url) {
		return wasUpstreams(request, url) && (StringUtils.startsWithIgnoreCase(url, "balancer:")
				|| Stream.of(PROTO, HOST, PORT, SSL, HttpHeaders.HOST)
					.anyMatch((name) -> ForcedHeaders.valueOf(request, name) != null));
	}

	private static ApplicationTarget.@Nullable Origin parse(String scheme, String authority) {
		Matcher parts = AUTHORITY.matcher(authority);
		if (!parts.matches()) {
			return null;
		}
		int usual = scheme.equals("https") ? 443 : 80;
		return new ApplicationTarget.Origin(scheme, parts.group(1).toLowerCase(Locale.ROOT),
				(parts.group(2) != null) ? Integer.parseInt(parts.group(2)) : usual);
	}

}
