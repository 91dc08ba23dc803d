package io.apachemod.mod.alias;

import java.net.URL;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.config.Statuses;
import io.apachemod.expr.Escapes;
import io.apachemod.expr.Expression;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * One line of the Redirect family.
 *
 * @param target gives the URL, or {@code null} where the line does not apply
 * @param early whether it runs in translate_name; the others wait for fixups, when their
 * sections are known
 */
record Redirect(int status, Function<Request, @Nullable String> target, boolean early, boolean serverWide, String path,
		String url) {

	static final Setting<List<Redirect>> RULES = Setting.rules("redirect", Redirect::parse)
		.directive("Redirect", "RedirectMatch", "RedirectTemp", "RedirectPermanent")
		.override(OverrideClass.FILE_INFO)
		.merging((outer, inner) -> Stream.concat(inner.stream(), outer.stream()).toList())
		.help("Redirects, each '[status] /path url'. The first that matches holds.");

	static final Setting<Boolean> RELATIVE = Setting.flag("redirect-relative", false)
		.directive("RedirectRelative")
		.help("Whether a target that is a path is sent as it is, and not as a whole URL.");

	private static final Pattern URL = Pattern.compile("(/|[A-Za-z][\\w+.-]*:).*", Pattern.DOTALL);

	private static Redirect parse(Directive line) {
		String first = line.expect(1, 3, "[status] path [url]").get(0);
		boolean hasStatus = Statuses.isOne(first);
		int status = hasStatus ? Statuses.parse(first) : line.name().endsWith("Permanent") ? 301 : 302;
		List<String> words = line.from(hasStatus ? 1 : 0);
		int urls = (status / 100 == 3) ? 1 : 0;
		boolean serverWide = line.context().scope().isServerWide();
		if (!serverWide && words.size() == urls && line.name().equals("Redirect")) {
			Expression url = Expression.text((urls == 1) ? words.get(0) : "", line);
			Assert.isTrue(!url.blocks(), "Its expression cannot read files.");
			return new Redirect(status, url::evaluate, line.context().scope() != Scope.DIRECTORY, false,
					String.valueOf(line.context().path()), String.join("", words));
		}
		Assert.isTrue(words.size() == urls + 1,
				() -> "Write it as: " + line.name() + " [permanent|temp|seeother|gone|status] path"
						+ ((urls == 1) ? " url" : ", with no URL for this status"));
		boolean regex = line.name().endsWith("Match");
		String url = (urls == 1) ? words.get(1) : "";
		Assert.isTrue(urls == 0 || regex || URL.matcher(url).matches(),
				() -> "'" + url + "' is neither a URL nor a path that starts with a slash.");
		UrlPattern pattern = UrlPattern.of(words.get(0), regex, line);
		return new Redirect(status, (request) -> {
			String target = pattern.apply(request.path(), url, (rest) -> escapeRest(rest, request));
			return (target != null && regex) ? escapePath(target) : target;
		}, serverWide, serverWide, words.get(0), url);
	}

	/**
	 * Browsers read a path that starts with two slashes, or with a slash and a backslash,
	 * as another site.
	 */
	private static String local(Request request, String path) {
		return (request.config().get(RELATIVE) && !path.matches("(?s)/[/\\\\].*")) ? request.basePath() + path
				: request.url(path);
	}

	/**
	 * The decoded path has lost its parameters, and any bytes that are not UTF-8. The raw
	 * one has the same segments.
	 */
	private static String escapeRest(String rest, Request request) {
		String raw = request.rawPath();
		if (rest.isEmpty() || (!raw.contains(";") && !rest.contains("\uFFFD"))) {
			return Escapes.path(rest);
		}
		List<String> segments = List.of(raw.split("/", -1));
		int count = rest.split("/", -1).length - (rest.startsWith("/") ? 1 : 0);
		return (rest.startsWith("/") ? "/" : "")
				+ String.join("/", segments.subList(Math.max(0, segments.size() - count), segments.size()));
	}

	private static String escapePath(String url) {
		String beforeQuery = url.split("[?#]", 2)[0];
		return Escapes.path(beforeQuery) + url.substring(beforeQuery.length());
	}

	void report(TestConfigHook.Report report) {
		report.publishes(this.path,
				this.url.isEmpty() ? "status " + this.status : "redirect " + this.status + " to " + this.url);
	}

	static Outcome run(Request request, boolean early) {
		// As in httpd, ProxyPass outranks all but the lines of a section
		boolean proxied = ProxyHandover.isProxy(request.handler());
		for (Redirect redirect : request.config().get(RULES)) {
			String url = ((redirect.early || !early) && !(proxied && redirect.serverWide))
					? redirect.target.apply(request) : null;
			if (url != null) {
				if (redirect.status / 100 == 3) {
					Assert.state(URL.matcher(url).matches(), "The target of a Redirect is neither a URL nor a path");
					String query = (request.query() != null && !url.contains("?")) ? "?" + request.query() : "";
					request.headersOut()
						.set(HttpHeaders.LOCATION,
								Escapes.unsafe(url.startsWith("/") ? local(request, url) : url) + query);
				}
				return Outcome.status(redirect.status);
			}
		}
		return Outcome.DECLINED;
	}

}
