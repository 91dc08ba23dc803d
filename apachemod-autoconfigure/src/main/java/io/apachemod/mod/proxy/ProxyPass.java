package io.apachemod.mod.proxy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Regex;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.proxy.internal.balancer.Upstreams;
import io.apachemod.mod.proxy.internal.worker.Parameters;
import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.request.Request;
import io.apachemod.support.internal.httpd.PathPrefixes;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * One ProxyPass or ProxyPassMatch line.
 *
 * @param worker the URL as it is written, and its parameters
 * @param target gives the URL, {@code !} for an exclusion, or {@code null} where the line
 * does not apply
 * @param notes what the line's parameters tell the handler
 */
record ProxyPass(String path, Worker worker, Function<Request, @Nullable String> target, Map<String, String> notes,
		Directive.Context context) {

	static final Setting<List<ProxyPass>> RULES = Setting
		.rules("proxy.pass", ProxyPass::parse, "path", "url", "parameters")
		.directive("ProxyPass", "ProxyPassMatch")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.LOCATION)
		.merging(ProxyPass::merge)
		.help("Paths that other servers answer, each '/path http://host/path [key=value...]', or '/path !' to leave one out. The first that matches holds.");

	static final Setting<Boolean> INHERIT = Setting.flag("proxy.pass-inherit", true)
		.directive("ProxyPassInherit")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Whether the top level's ProxyPass lines hold in a virtual host too.");

	/** As in httpd: the last location first, and the main server before a virtual one. */
	private static List<ProxyPass> merge(List<ProxyPass> outer, List<ProxyPass> inner) {
		boolean location = inner.stream().anyMatch(ProxyPass::inLocation);
		return Stream.concat((location ? inner : outer).stream(), (location ? outer : inner).stream()).toList();
	}

	private static ProxyPass parse(Directive line) {
		boolean inLocation = line.context().scope() == Scope.LOCATION;
		boolean tilde = line.size() > 0 && line.get(0).equals("~");
		List<String> words = new ArrayList<>(line.from(tilde ? 1 : 0));
		if (inLocation) {
			Assert.isTrue(!words.isEmpty() && !words.get(0).startsWith("/"),
					() -> "In a location, write it without a path: " + line.name() + " url|! [key=value...]");
			words.add(0, Objects.toString(line.context().path(), "/"));
		}
		Assert.isTrue(words.size() >= 2, () -> "Write it as: " + line.name() + " path url|! [key=value...]");
		String path = words.get(0);
		// With a slash of its own before it, no group can change the host
		boolean groupHasSlash = words.get(1).matches("\\w+://[^/$]+\\$1.*") && path.matches("[^(]*\\(\\\\?/.*");
		String url = groupHasSlash ? words.get(1).replaceFirst("\\$1", "/$0") : words.get(1);
		Map<String, String> notes = new HashMap<>();
		Worker worker = readParameters(url, words.subList(2, words.size()), notes, line);
		if (url.equals(PassTargets.EXCLUDED) && inLocation) {
			return new ProxyPass(path, worker, (request) -> PassTargets.EXCLUDED, Map.of(), line.context());
		}
		if (tilde || line.name().equals("ProxyPassMatch")) {
			notes.put(ProxyMapping.ROUTE, path);
			Function<Request, @Nullable String> target = PassTargets.byPattern(Regex.of(path, false), url,
					notes.containsKey(ProxyHandover.NO_CANON));
			return new ProxyPass(path, worker, !groupHasSlash ? target : (request) -> {
				String found = target.apply(request);
				return (found != null) ? found.replaceFirst("^(\\w+://[^/]+/)/", "$1") : null;
			}, notes, line.context());
		}
		Assert.isTrue(path.startsWith("/") && !(inLocation && isPattern(path)), () -> "'" + path
				+ "' is no plain path that starts with a slash. For a regular expression, use ProxyPassMatch.");
		String prefix = PathPrefixes.check(line, path, "Write the start that the paths share, or use ProxyPassMatch.")
			.replaceAll("//+", "/");
		notes.put(ProxyMapping.ROUTE, UpstreamUrl.join(prefix, "**"));
		return new ProxyPass(path, worker, PassTargets.byPrefix(prefix, url, notes.containsKey(ProxyHandover.NO_CANON)),
				notes, line.context());
	}

	boolean inLocation() {
		return this.context.scope() == Scope.LOCATION;
	}

	boolean isExclusion() {
		return url().equals(PassTargets.EXCLUDED);
	}

	static boolean isPattern(String location) {
		return !location.startsWith("/") || location.chars().anyMatch((c) -> "*?[(|\\".indexOf(c) >= 0);
	}

	/** Reads the words that are the line's own, and leaves the others to its worker. */
	private static Worker readParameters(String url, List<String> words, Map<String, String> notes, Directive line) {
		List<String> parameters = new ArrayList<>();
		for (String word : words) {
			switch (word.toLowerCase(Locale.ROOT)) {
				case "nocanon" -> notes.put(ProxyHandover.NO_CANON, "1");
				case "interpolate" -> requireNoVariables(line);
				case "noquery", "mapping=encoded", "mapping=servlet" -> line.context().skip(line.name() + " " + word);
				default -> parameters.add(word);
			}
		}
		Worker worker = new Worker(url, Parameters.read(line, parameters, Parameters.Subject.of(url)));
		notes.put(ProxyMapping.WORKER, Upstreams.key(worker));
		return worker;
	}

	static void requireNoVariables(Directive line) {
		Assert.isTrue(!line.raw().contains("${"), "apachemod does not put a request's variables into this line. "
				+ "Write the value out, or use a RewriteRule with %{ENV:name} and [P].");
	}

	/** Returns the workers of a section's lines. */
	static Stream<Worker> workers(Config.Layer section) {
		return Stream.ofNullable(section.own(RULES)).flatMap(List::stream).map(ProxyPass::worker);
	}

	String url() {
		return this.worker.url();
	}

	static Outcome translate(Request request) {
		if (request.env().containsHeader("no-proxy")) {
			return Outcome.DECLINED;
		}
		List<ProxyPass> notInherited = (request.config().get(INHERIT) || !request.server().isVirtual()) ? null
				: request.config().layers().get(0).own(RULES);
		for (ProxyPass pass : request.config().get(RULES)) {
			String url = (notInherited != null && notInherited.contains(pass)) ? null : pass.target.apply(request);
			if (url != null) {
				// OPTIONS * is about this server, which puts a slash before the asterisk
				if (url.equals(PassTargets.EXCLUDED)
						|| (request.method().equals(HttpMethod.OPTIONS) && request.unparsedUri().matches("/?\\*"))) {
					break;
				}
				request.handler(ProxyHandover.HANDLER_PREFIX + url);
				request.notes().setAll(pass.notes);
				return Outcome.OK;
			}
		}
		return Outcome.DECLINED;
	}

}
