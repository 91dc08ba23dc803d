package io.apachemod.mod.proxy.internal.balancer;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.request.Request;

/** Finds the route in a request's session id, as in {@code JSESSIONID=4F2A.node1}. */
final class StickySession {

	private final String cookie;

	private final String parameter;

	private final Pattern inCookies;

	private final Pattern inUrl;

	private final String separator;

	private StickySession(String names, Worker balancer) {
		this.cookie = names.split("\\|", 2)[0];
		this.parameter = names.substring(names.indexOf('|') + 1);
		this.inCookies = Pattern.compile("(?:^|[;,\\s])" + Pattern.quote(this.cookie) + "\\s*+=\\s*+\"?([^;,\"]+)");
		this.inUrl = Pattern
			.compile(Pattern.quote(this.parameter) + (balancer.isOn("scolonpathdelim") ? "=([^?&;]+)" : "=([^?&]+)"));
		String separator = balancer.text("stickysessionsep", ".");
		this.separator = separator.equalsIgnoreCase("off") ? "" : separator;
	}

	static @Nullable StickySession of(Worker balancer) {
		String names = balancer.text("stickysession", "");
		return names.isEmpty() ? null : new StickySession(names, balancer);
	}

	/** Returns the route, or {@code null}, and sets the variables that tell of it. */
	@Nullable String route(Request request, String target) {
		Matcher id = this.inUrl.matcher(target);
		boolean inUrl = id.find();
		if (!inUrl) {
			id = this.inCookies.matcher(String.join("; ", request.headersIn().getOrEmpty(HttpHeaders.COOKIE)));
			if (!id.find()) {
				return null;
			}
		}
		int at = id.group(1).indexOf(this.separator);
		String route = (at < 0) ? "" : id.group(1).substring(at + this.separator.length()).strip();
		if (route.isEmpty()) {
			return null;
		}
		request.env().set("BALANCER_SESSION_STICKY", inUrl ? this.parameter : this.cookie);
		request.env().set("BALANCER_SESSION_ROUTE", route);
		return route;
	}

}
