package io.apachemod.mod.alias;

import java.nio.file.Path;
import java.util.List;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.expr.Expression;
import io.apachemod.expr.Variables;
import io.apachemod.hook.Outcome;
import io.apachemod.request.FileNames;
import io.apachemod.request.Request;

/**
 * One Alias or AliasMatch line.
 *
 * @param directory what the target names before anything of the request is filled in; no
 * result leads out of it
 * @param rest gives the rest of the file's name, or {@code null} where the line does not
 * apply
 */
record Alias(Path directory, Function<Request, @Nullable String> rest, String prefix) {

	static final Setting<List<Alias>> RULES = Setting.rules("alias", Alias::parse, "url", "path")
		.directive("Alias", "AliasMatch")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST, Scope.LOCATION)
		.merging((outer, inner) -> Stream.concat(inner.stream(), outer.stream()).toList())
		.help("Directories outside the document root, each '/url /directory'. The first that matches holds.");

	static final Setting<Boolean> PRESERVE_PATH = Setting.flag("alias-preserve-path", false)
		.directive("AliasPreservePath")
		.help("Whether an Alias in a location maps the rest of the path too.");

	private static Alias parse(Directive line) {
		boolean inLocation = line.context().scope() == Scope.LOCATION;
		boolean regex = line.name().equals("AliasMatch");
		String target = inLocation ? line.expect(1, 1, "file, in a location").get(0)
				: line.expect(2, 2, "url file").get(1);
		String fixed = (inLocation || regex) ? target.replaceFirst("(?<![^/])[^/]*(\\$\\d|%\\{).*", "") : target;
		String variable = target.substring(fixed.length());
		Path directory = line.context().resolve(fixed);
		if (inLocation) {
			Expression expression = Expression.text(variable, line);
			Assert.isTrue(!expression.blocks(), "Its expression cannot read files.");
			return new Alias(directory,
					(request) -> expression.evaluate(request) + preservedPath(request, line.context().path()), "");
		}
		UrlPattern pattern = UrlPattern.of(line.get(0), regex, line);
		return new Alias(directory, (request) -> pattern.apply(request.path(), variable, UnaryOperator.identity()),
				pattern.prefix());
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

}
