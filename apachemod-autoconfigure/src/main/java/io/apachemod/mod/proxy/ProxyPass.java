package io.apachemod.mod.proxy;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;
import io.apachemod.config.Regex;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.proxy.internal.balancer.Upstreams;
import io.apachemod.mod.proxy.internal.worker.Parameters;
import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.mod.proxy.internal.worker.WorkerSettings;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.support.internal.httpd.PathParameters;
import io.apachemod.support.internal.httpd.PathPrefixes;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.PathSpelling;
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

	private static final String EXCLUDED = "!";

	private static final Pattern GROUP = Pattern.compile("(?<!\\\\)\\$\\d");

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
		if (url.equals(EXCLUDED) && inLocation) {
			return new ProxyPass(path, worker, (request) -> EXCLUDED, Map.of(), line.context());
		}
		if (tilde || line.name().equals("ProxyPassMatch")) {
			notes.put(ProxyMapping.ROUTE, path);
			Function<Request, @Nullable String> target = byPattern(Regex.of(path, false), url,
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
		return new ProxyPass(path, worker, byPrefix(prefix, url, notes.containsKey(ProxyHandover.NO_CANON)), notes,
				line.context());
	}

	/**
	 * Refuses upstreams that cannot be reached, once it is known which are the
	 * application.
	 */
	static void check(List<ProxyPass> lines, Config server) {
		for (ProxyPass line : lines) {
			if (ApplicationUpstream.covers(server, line.url()) || Worker.balancerOf(line.url()) != null) {
				UpstreamUrl.requireWritten(line.url().replaceFirst("^\\w+", "http"));
				skipForApplication(line.worker, line.context, server);
			}
			else if (!line.url().equals(EXCLUDED)) {
				ProxyHandover.requireReachable(line.url());
				UpstreamUrl.requireWritten(line.url());
			}
		}
	}

	static void checkSets(List<WorkerSettings.Line> lines, Config server) {
		lines.forEach((line) -> skipForApplication(line.worker(), line.context(), server));
	}

	/** A request in process has no connection to tune, and no member to choose. */
	private static void skipForApplication(Worker worker, Directive.Context context, Config server) {
		List<String> keys = worker.parameters().keySet().stream().filter((key) -> !key.equals("upgrade")).toList();
		if (!keys.isEmpty() && ApplicationUpstream.covers(server, worker.url())) {
			context.skip(String.join("=, ", keys) + "= for " + worker.url() + " (it is the application)");
		}
	}

	boolean inLocation() {
		return this.context.scope() == Scope.LOCATION;
	}

	/** Refuses the members of balancers that cannot be reached. */
	static void checkMembers(List<WorkerSettings.Membership> lines, Config server) {
		for (WorkerSettings.Membership line : lines) {
			skipForApplication(new Worker(line.balancer(), line.worker().parameters()), line.context(), server);
			if (!ApplicationUpstream.covers(server, line.balancer())) {
				String url = line.worker().url();
				String remedy = "If this balancer stands for the application, add " + line.balancer() + " to "
						+ ApplicationUpstream.SETTING + ".";
				Assert.isTrue(!ApplicationUpstream.covers(server, url),
						() -> "A balancer cannot have the application as one of its members. " + remedy);
				Assert.isTrue(!StringUtils.startsWithIgnoreCase(url, "ajp:"), () -> "apachemod does not speak AJP. "
						+ remedy + " Otherwise name an HTTP port of that server.");
				ProxyHandover.requireReachable(line.balancer());
				UpstreamUrl.requireWritten(url);
			}
		}
	}

	/** Says what a server's lines need of the web server. */
	static void announceNeeds(Server server) {
		if (lines(server, RULES).anyMatch((line) -> line.notes.containsKey(ProxyHandover.NO_CANON))) {
			PathSpelling.passesDoubledSlashes(server);
		}
		if (Stream
			.of(lines(server, RULES).map(ProxyPass::worker),
					lines(server, WorkerSettings.SET).map(WorkerSettings.Line::worker),
					lines(server, WorkerSettings.MEMBERS).map(WorkerSettings.Membership::worker))
			.flatMap(Function.identity())
			.anyMatch((worker) -> ProxyHandover.isTunnel(server.config(), worker.url(),
					worker.parameters().containsKey("upgrade")))) {
			ProxyHandover.opensTunnels(server);
		}
	}

	private static <R> Stream<R> lines(Server server, Setting<List<R>> setting) {
		return server.sections()
			.stream()
			.flatMap((section) -> Stream.ofNullable(section.own(setting)))
			.flatMap(List::stream);
	}

	boolean isExclusion() {
		return url().equals(EXCLUDED);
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

	private static Function<Request, @Nullable String> byPrefix(String prefix, String url, boolean noCanon) {
		int segments = StringUtils.tokenizeToStringArray(prefix, "/", false, true).length;
		// The raw path has the same segments, and still has its parameters and bytes
		Pattern start = Pattern.compile("(?:(?:/(?:;[^/]*+)?(?=/))*+/[^/]++){" + segments + "}");
		String base = Escapes.unsafe(url);
		Function<String, @Nullable String> mapping = (raw) -> {
			Matcher found = start.matcher(raw);
			if (!found.lookingAt()) {
				return null;
			}
			String rest = raw.substring(found.end());
			return UpstreamUrl.join(base, prefix.endsWith("/") ? StringUtils.trimLeadingCharacter(rest, '/') : rest);
		};
		return (request) -> (PathPrefixes.end(prefix, request.path()) < 0) ? null
				: url.equals(EXCLUDED) ? EXCLUDED : map(request, mapping, noCanon);
	}

	private static @Nullable String map(Request request, Function<String, @Nullable String> mapping, boolean noCanon) {
		return noCanon ? PathSpelling.mapAsSent(request, mapping) : mapping.apply(request.rawPath());
	}

	private static Function<Request, @Nullable String> byPattern(Regex pattern, String url, boolean noCanon) {
		if (url.equals(EXCLUDED)) {
			return (request) -> (pattern.test(request.path()) || pattern.test(PathSpelling.merge(request.path())))
					? EXCLUDED : null;
		}
		boolean hasGroups = GROUP.matcher(url).find();
		String template = Escapes.unsafe(url);
		return (request) -> {
			MatchResult match = pattern.find(request.path());
			if (match == null) {
				return null;
			}
			if (!hasGroups) {
				return map(request, (raw) -> UpstreamUrl.join(template, raw), noCanon);
			}
			String asSent = !noCanon ? null : PathSpelling.mapAsSent(request, (raw) -> {
				MatchResult found = pattern.find(raw);
				return (found != null) ? fill(template, found, UnaryOperator.identity()) : null;
			});
			// A semicolon here came escaped, and must not start a parameter
			return (asSent != null) ? asSent : PathParameters.restore(request,
					fill(template, match, (group) -> Escapes.path(group).replace(";", "%3B")), template.indexOf('$'));
		};
	}

	private static String fill(String template, MatchResult match, UnaryOperator<String> escape) {
		return GROUP.matcher(template)
			.replaceAll((group) -> Matcher
				.quoteReplacement(escape.apply(Regex.group(match, group.group().charAt(1) - '0'))))
			.replace("\\$", "$");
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
				if (url.equals(EXCLUDED)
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
