package io.apachemod.mod.rewrite;

import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.config.Names;
import io.apachemod.config.Option;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.expr.Escapes;
import io.apachemod.expr.Variables;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.FileNames;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.ProxyHandover;
import io.apachemod.support.internal.url.QueryUse;

/**
 * Runs a server's rules in translate_name and a directory's in fixups, and acts on the
 * result.
 */
final class RewriteHooks {

	private static final PoolKey<Boolean> ENDED = PoolKey.of("rewriting has ended");

	final Setting<List<Map.Entry<String, RewriteMap>>> maps;

	private final Supplier<Map<String, RewriteMap>> beans;

	private final Function<Config, RuleSet> serverRules;

	private final Function<Config, RuleSet> directoryRules;

	RewriteHooks(Supplier<Map<String, RewriteMap>> beans) {
		this.beans = beans;
		this.maps = Setting.rules("rewrite.map", (line) -> RewriteMaps.parse(line, this::bean), "name", "source")
			.directive("RewriteMap")
			.in(Scope.SERVER, Scope.VIRTUAL_HOST)
			.help("Maps, each 'name txt:file', 'name rnd:file', 'name int:function' or 'name bean:name'.");
		this.serverRules = (config) -> RuleSet.of(config, true, maps(config));
		this.directoryRules = (config) -> RuleSet.of(config, false, maps(config));
	}

	private RewriteMap bean(String name) {
		Map<String, RewriteMap> beans = this.beans.get();
		Assert.isTrue(beans.containsKey(name), () -> Names.unknown("RewriteMap bean", name, beans.keySet()));
		return Objects.requireNonNull(beans.get(name));
	}

	private Map<String, RewriteMap> maps(Config config) {
		Map<String, RewriteMap> maps = new HashMap<>(this.beans.get());
		config.get(this.maps).forEach((map) -> maps.put(map.getKey(), map.getValue()));
		return maps;
	}

	void check(Config server) {
		server.derive(this.serverRules);
	}

	void report(Server server, TestConfigHook.Report report) {
		// A section's rule takes a request even from a ProxyPass
		for (Config.Layer section : report.sections()) {
			for (RewriteLine line : Objects.requireNonNullElse(section.own(RuleSet.RULES), List.<RewriteLine>of())) {
				if (line instanceof RewriteLine.Rule rule && rule.flags().has("P")) {
					List<String> words = RewriteLine.words(rule.line());
					report.publishes(Objects.requireNonNullElse(section.path(), "/"),
							target(rule, words.get(1), server.config()) + ", where the section's rule " + words.get(0)
									+ " applies");
				}
			}
		}
		for (RuleSet.ConditionalRule step : server.config().derive(this.serverRules).steps()) {
			List<String> words = RewriteLine.words(step.rule().line());
			String target = target(step.rule(), words.get(1), server.config());
			if (target != null) {
				report.publishes(words.get(0),
						target + (step.conditions().isEmpty() ? "" : ", where its conditions hold"));
			}
		}
	}

	/** Words what a rule answers with; {@code null} if it has only side effects. */
	private static @Nullable String target(RewriteLine.Rule rule, String url, Config config) {
		int status = rule.flags().status;
		if (rule.substitution() == null) {
			return (status != 0 && status / 100 != 3) ? "status " + status
					: (rule.flags().has("L") || rule.flags().has("END")) ? "left out of the rewrite rules" : null;
		}
		if (rule.flags().has("P")) {
			return (ApplicationUpstream.covers(config, rule.substitution().fixedStart()) ? "the application, as " : "")
					+ url;
		}
		return ((status != 0) ? "redirect " + status + " to " : "rewritten to ") + url;
	}

	Outcome translate(Request request) {
		RuleSet rules = request.server().config().derive(this.serverRules);
		if (!rules.steps().isEmpty()) {
			String url = Objects.requireNonNullElse(request.env().getFirst("REDIRECT_SCRIPT_URL"), request.path());
			request.env().set("SCRIPT_URL", url);
			request.env().set("SCRIPT_URI", request.url(url));
		}
		return run(request, rules, request.path(), (run) -> {
			if (run.passThrough) {
				request.path(run.target);
				return Outcome.DECLINED;
			}
			if (ProxyHandover.isMounted(request)) {
				// mod_jk goes by the URL, which only [PT] changes
				return Outcome.DECLINED;
			}
			mapToFile(request, run);
			return Outcome.OK;
		});
	}

	/**
	 * A substitution names a file only where it is written as one, so that /home/$1 or
	 * /etc/$1 stays a URL.
	 */
	private static void mapToFile(Request request, RuleSetRun run) {
		RewriteLine.Rule rule = Objects.requireNonNull(run.lastChange);
		String root = Variables.named("DOCUMENT_ROOT").apply(request);
		boolean underRoot = !root.isEmpty() && run.target.startsWith(root + "/");
		if (!underRoot && (rule.namesDirectory() || rule.flags().has("UnsafePrefixStat"))) {
			request.filename(FileNames.within(Path.of("/"), request.rewrite(run.target)));
			return;
		}
		String path = request.rewrite(underRoot ? run.target.substring(root.length()) : run.target);
		request.filename(root.isEmpty() ? null : FileNames.within(Path.of(root), path));
	}

	Outcome fixUp(Request request) {

		RuleSet rules = request.config().derive(this.directoryRules);
		String file = subject(request);
		if (rules.steps().isEmpty()
				|| (!rules.allowNoSlash() && request.fileInfo() != null && (file + "/").equals(rules.directory()))) {
			return Outcome.DECLINED;
		}
		if (request.filename() != null && Collections.disjoint(Option.in(request.config()),
				List.of(Option.FOLLOW_SYM_LINKS, Option.SYM_LINKS_IF_OWNER_MATCH))) {
			// As in httpd: a rule could stand in for the link that is forbidden
			return Outcome.status(403);
		}
		String query = request.query();
		return run(request, rules, file, (run) -> {
			String url = toUrl(run.target, run);
			if (request.prev() != null && request.fileInfo() == null && url.equals(request.path())) {
				// A front controller of the application's is no file, so the usual !-f
				// does not stop the rule that led here
				request.query(query);
				// The query counts after all
				QueryUse.noteRead(request);
			}
			else if (!run.target.equals(file)) {
				request.internalRedirect(url.replace(";", "%3B").replace("?", "%3F")
						+ ((request.query() != null) ? "?" + request.query() : ""));
			}
			return Outcome.OK;
		});
	}

	/** As in httpd, the rules in a section for upstreams see the handler's URL. */
	private static String subject(Request request) {
		String handler = request.handler();
		boolean ofUpstream = ProxyFlag.isHandler(handler) && request.config()
			.layers()
			.stream()
			.filter((layer) -> layer.own(RuleSet.RULES) != null)
			.reduce((outer, inner) -> inner)
			.filter((layer) -> layer.scope() == Scope.PROXY)
			.isPresent();
		return (ofUpstream && handler != null) ? Escapes.unescape(handler.split("\\?", 2)[0])
				: Variables.named("REQUEST_FILENAME").apply(request);
	}

	private static String toUrl(String file, RuleSetRun run) {
		if (run.rules.base() != null) {
			return rebase(file, run.rules.directory(), run.rules.base());
		}
		Request request = run.request;
		String url = rebase(file, Variables.named("DOCUMENT_ROOT").apply(request), "/");
		return url.equals(file) ? rebase(file, request.notes().getFirst(Variables.CONTEXT_DOCUMENT_ROOT),
				request.notes().getFirst(Variables.CONTEXT_PREFIX)) : url;
	}

	private static String rebase(String path, @Nullable String from, @Nullable String to) {
		String prefix = StringUtils.trimTrailingCharacter(Objects.toString(from, ""), '/') + "/";
		return (StringUtils.hasLength(from) && to != null && path.startsWith(prefix))
				? StringUtils.trimTrailingCharacter(to, '/') + "/" + path.substring(prefix.length()) : path;
	}

	private static Outcome run(Request request, RuleSet rules, String start, Function<RuleSetRun, Outcome> local) {
		if (rules.steps().isEmpty() || request.pool().get(ENDED) != null) {
			return Outcome.DECLINED;
		}
		return Outcome.blockingIf(rules.blocks(), () -> {
			RuleSetRun run = new RuleSetRun(request, rules, start);

			run.applyRules();
			if (run.ended) {
				request.pool().set(ENDED, true);
			}
			if (run.isRefused() || run.lastChange == null) {
				return run.isRefused() ? Outcome.status(run.status) : Outcome.DECLINED;
			}
			if (run.lastChange.flags().has("P")) {
				return ProxyFlag.handOver(run, !run.lastChange.flags().has("NE"));
			}
			Matcher origin = RuleSetRun.ABSOLUTE_URL.matcher(run.target);
			boolean redirects = origin.lookingAt();
			String originalQuery = request.query();
			if (!Objects.equals(run.query, originalQuery)) {
				request.query(run.query);
			}
			boolean escapes = redirects && !run.lastChange.flags().has("NE");
			if (!escapes && run.query != null && run.query.chars().anyMatch((c) -> c <= ' ' || c == 127)) {
				return Outcome.status(403);
			}
			return redirects ? redirect(run, origin.end(), escapes, originalQuery) : local.apply(run);
		});
	}

	private static Outcome redirect(RuleSetRun run, int pathStart, boolean escapes, @Nullable String originalQuery) {
		String path = rebase(run.target.substring(pathStart), run.rules.directory(), run.rules.base());
		String query = run.query;
		if (query != null && escapes) {
			// What the client sent is escaped already
			query = !StringUtils.hasLength(originalQuery) ? Escapes.path(query)
					: Stream.of(query.split(Pattern.quote(originalQuery), -1))
						.map(Escapes::path)
						.collect(Collectors.joining(originalQuery));
		}
		String url = run.target.substring(0, pathStart) + (escapes ? Escapes.path(path) : path)
				+ ((query != null) ? "?" + query : "");
		run.request.headersOut().set(HttpHeaders.LOCATION, Escapes.unsafe(url));
		return Outcome.status(run.status);
	}

}
