package io.apachemod.mod.rewrite;

import java.util.List;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.support.internal.httpd.PathParameters;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.ProxyHandover;

/** The flag P, which hands a URL to the proxy in the handler's name, as httpd does. */
final class ProxyFlag {

	private static final String SCHEME = "(?:https?|wss?|ajp|balancer)://";

	private static final Pattern ORIGIN = Pattern.compile("(?i)" + SCHEME + "[^/]+");

	/** A whole host, or a start that a map goes on with. */
	private static final Pattern WRITTEN = Pattern
		.compile("(?i)" + SCHEME + "([\\w.-]*\\w\\.?(?=/)|[\\w.-]*[a-z0-9]|\\[[0-9a-f:.]+])(:\\d+)?([/?$%].*)?" + "|("
				+ SCHEME + "[\\w.:-]*)?\\$\\{.*");

	private ProxyFlag() {
	}

	static boolean isHandler(@Nullable String name) {
		return StringUtils.startsWithIgnoreCase(name, ProxyHandover.HANDLER_PREFIX);
	}

	/** Refuses what could never name an upstream of the operator's choosing. */
	static void requireUpstream(String substitution, RuleFlags flags) {
		Assert.isTrue(!flags.has("R") && !flags.has("PT"), "[P] does not go with [R] or [PT]. Remove one of them.");
		Assert.isTrue(substitution.startsWith("/") || WRITTEN.matcher(substitution).matches(),
				"[P] needs an http, https, ws or wss URL whose host and port are written out or come from a RewriteMap, "
						+ "as in http://backend:8080/$1, or a path that starts with a slash.");
	}

	/**
	 * Refuses upstreams that cannot be reached, once it is known which are the
	 * application.
	 */
	static void check(List<RewriteLine> lines, Config server) {
		for (RewriteLine line : lines) {
			if (line instanceof RewriteLine.Rule rule && rule.flags().has("P") && rule.substitution() != null) {
				String start = rule.substitution().fixedStart();
				if (!start.startsWith("/") && !ApplicationUpstream.covers(server, start)) {
					ProxyHandover.requireReachable(start);
				}
			}
		}
	}

	static void announceTunnels(Server server) {
		if (server.sections()
			.stream()
			.flatMap((section) -> Stream.ofNullable(section.own(RuleSet.RULES)))
			.flatMap(List::stream)
			.anyMatch((line) -> line instanceof RewriteLine.Rule rule && rule.flags().has("P")
					&& rule.substitution() != null
					&& ProxyHandover.isTunnel(server.config(), rule.substitution().fixedStart(), false))) {
			ProxyHandover.opensTunnels(server);
		}
	}

	static Outcome handOver(RuleSetRun run, boolean escapes) {
		Request request = run.request;
		Matcher origin = ORIGIN.matcher(run.target);
		String query = Objects.toString(run.query, "");
		boolean local = run.fixedLength > 0 && run.target.startsWith("/");
		if ((!local && (!origin.lookingAt() || origin.end() > run.fixedLength))
				|| query.chars().anyMatch((c) -> c <= ' ' || c == 127)) {
			return Outcome.status(403);
		}
		// A semicolon in the decoded path was escaped, and must not start a parameter
		String start = local ? "" : origin.group();
		String path = run.target.substring(start.length());
		String url = start + (escapes ? Escapes.path(path).replace(";", "%3B") : path);
		url = PathParameters.restore(request, url, run.fixedLength);
		// The request keeps its own query, by which the cache tells responses apart
		request.handler(ProxyHandover.HANDLER_PREFIX
				+ Escapes.unsafe(Objects.equals(run.query, request.query()) ? url : url + "?" + query));
		request.filename(null);
		if (!escapes) {
			request.notes().set(ProxyHandover.NO_CANON, "1");
		}
		return Outcome.OK;
	}

}
