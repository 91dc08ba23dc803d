package io.apachemod.mod.alias;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.expr.Expression;
import io.apachemod.expr.Variables;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.TestConfigHook;
import io.apachemod.request.FileNames;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * One Alias or AliasMatch line.
 *
 * @param directory what the target names before anything of the request is filled in; no
 * result leads out of it
 * @param rest gives the rest of the file's name, or {@code null} where the line does not
 * apply
 */
record Alias(Path directory, Function<Request, @Nullable String> rest, String prefix, Directive line) {

	static final Setting<List<Alias>> RULES = Setting.rules("alias", Alias::parse, "url", "path")
		.directive("Alias", "AliasMatch", "ScriptAlias", "ScriptAliasMatch")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.LOCATION)
		.merging((outer, inner) -> Stream.concat(inner.stream(), outer.stream()).toList())
		.help("Directories outside the document root, each '/url /directory'. The first that matches holds.");

	static final Setting<Boolean> PRESERVE_PATH = Setting.flag("alias-preserve-path", false)
		.directive("AliasPreservePath")
		.help("Whether an Alias in a location maps the rest of the path too.");

	/** The note by which httpd, too, marks what a ScriptAlias has mapped. */
	private static final String FORCED_TYPE = "alias-forced-type";

	private static boolean isForScripts(Directive line) {
		return line.name().startsWith("Script");
	}

	private static Alias parse(Directive line) {
		boolean inLocation = line.context().scope() == Scope.LOCATION;
		boolean regex = line.name().endsWith("Match");
		String target = inLocation ? line.expect(1, 1, "file, in a location").get(0)
				: line.expect(2, 2, "url file").get(1);
		String fixed = (inLocation || regex) ? target.replaceFirst("(?<![^/])[^/]*(\\$\\d|%\\{).*", "") : target;
		String variable = target.substring(fixed.length());
		Path directory = line.context().resolve(fixed);
		if (isForScripts(line)) {
			line.context().skip(line.name() + " " + line.raw() + " (no script is run; its files get a 403)");
		}
		if (inLocation) {
			Expression expression = Expression.text(variable, line);
			Assert.isTrue(!expression.blocks(), "Its expression cannot read files.");
			return new Alias(directory,
					(request) -> expression.evaluate(request) + preservedPath(request, line.context().path()), "",
					line);
		}
		UrlPattern pattern = UrlPattern.of(line.get(0), regex, line);
		return new Alias(directory, (request) -> pattern.apply(request.path(), variable, UnaryOperator.identity()),
				pattern.prefix(), line);
	}

	private static String preservedPath(Request request, @Nullable String location) {
		return (location != null && request.config().get(PRESERVE_PATH) && request.path().startsWith(location))
				? "/" + request.path().substring(location.length()) : "";
	}

	static Outcome translate(Request request) {
		for (Alias alias : request.config().get(RULES)) {
			String rest = alias.rest.apply(request);
			if (rest != null) {
				request.filename(FileNames.within(alias.directory, rest));
				if (isForScripts(alias.line)) {
					request.notes().set(FORCED_TYPE, "cgi-script");
				}
				if (!alias.prefix.isEmpty()) {
					request.notes().set(Variables.CONTEXT_PREFIX, alias.prefix);
					request.notes()
						.set(Variables.CONTEXT_DOCUMENT_ROOT,
								alias.directory + (alias.prefix.endsWith("/") ? "/" : ""));
				}
				return Outcome.OK;
			}
		}
		return Outcome.DECLINED;
	}

	/** Refuses all under a ScriptAlias, whatever handler or type it has been given. */
	static Outcome refuseScript(Request request) {
		return (request.notes().containsHeader(FORCED_TYPE) && request.filename() != null
				&& !StringUtils.startsWithIgnoreCase(request.handler(), ProxyHandover.HANDLER_PREFIX))
						? Outcome.status((request.fileInfo() != null) ? 403 : 404) : Outcome.DECLINED;
	}

	void report(TestConfigHook.Report report) {
		report.publishes((this.line.size() == 1) ? String.valueOf(this.line.context().path()) : this.line.get(0),
				isForScripts(this.line) ? "refused, as scripts in " + this.directory : "files in " + this.directory);
	}

}
