package io.apachemod.mod.env;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Directive;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Regex;
import io.apachemod.config.Setting;
import io.apachemod.expr.Expression;
import io.apachemod.expr.Variables;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.httpd.SpecialVariables;
import io.apachemod.support.internal.httpd.SpecialVariables.Phase;
import io.apachemod.support.internal.request.Variance;

/**
 * One line of the SetEnvIf family. Those of the server run in post_read_request, and
 * those of sections in header_parser.
 */
record SetEnvIf(Function<Request, Expression.Result> test, List<String> changes, boolean serverWide, boolean blocks) {

	static final Setting<List<SetEnvIf>> RULES = Setting.rules("set-env-if", SetEnvIf::parse)
		.directive("SetEnvIf", "SetEnvIfNoCase", "SetEnvIfExpr", "BrowserMatch", "BrowserMatchNoCase")
		.override(OverrideClass.FILE_INFO)
		.help("Variables to set by what a request says, each 'attribute regex [!]name[=value]...'.");

	private static final Map<String, String> ATTRIBUTES = Map.of("remote_addr", "REMOTE_ADDR", "remote_host",
			"REMOTE_HOST", "server_addr", "SERVER_ADDR", "request_method", "REQUEST_METHOD", "request_protocol",
			"SERVER_PROTOCOL", "request_uri", "REQUEST_URI");

	private static final Pattern CHOOSES_CONTENT = Pattern.compile("(?i)^!?(no-proxy|prefer-language)(=|$)");

	private static SetEnvIf parse(Directive line) {
		boolean serverWide = line.context().scope().isServerWide();
		if (line.name().equals("SetEnvIfExpr")) {
			Expression expression = Expression.condition(line.expect(2, "condition [!]name[=value]...").get(0), line);
			return new SetEnvIf((request) -> expression.match(request, true), changes(line, 1), serverWide,
					expression.blocks());
		}
		int at = line.name().startsWith("Browser") ? 0 : 1;
		line.expect(at + 2, ((at == 1) ? "attribute " : "") + "regex [!]name[=value]...");
		boolean ignoreCase = line.name().endsWith("NoCase");
		Function<Request, String> attribute = attribute((at == 1) ? line.get(0) : HttpHeaders.USER_AGENT, ignoreCase);
		Regex regex = Regex.of(line.get(at), ignoreCase);
		List<String> changes = changes(line, at + 1);
		boolean chooses = (at == 0 || !line.get(0).matches("(?i)Request_URI|Host"))
				&& changes.stream().anyMatch(CHOOSES_CONTENT.asPredicate());
		return new SetEnvIf((request) -> {
			if (chooses) {
				Variance.note(request);
			}
			MatchResult match = regex.find(attribute.apply(request));
			return new Expression.Result(match != null, match);
		}, changes, serverWide, false);
	}

	private static List<String> changes(Directive line, int from) {
		Phase phase = line.context().scope().isServerWide() ? Phase.BEFORE_MAPPING : Phase.HEADER_PARSER;
		line.from(from).forEach((change) -> SpecialVariables.check(change.split("=", 2)[0], phase, line));
		return line.from(from);
	}

	private static Function<Request, String> attribute(String name, boolean ignoreCase) {
		String variable = ATTRIBUTES.get(name.toLowerCase(Locale.ROOT));
		if (variable != null) {
			return Variables.named(variable);
		}
		if (name.matches("[\\w-]+")) {
			return (request) -> request.headersIn().containsHeader(name) ? Variables.header(request, name)
					: Objects.toString(request.env().getFirst(name), "");
		}
		Regex names = Regex.of(name, ignoreCase);
		return (request) -> request.headersIn()
			.headerNames()
			.stream()
			.filter(names::test)
			.reduce((first, last) -> last)
			.map((found) -> Variables.header(request, found))
			.orElse("");
	}

	static Outcome run(Request request, boolean serverWide) {
		List<SetEnvIf> rules = request.config().get(RULES);
		return rules.isEmpty() ? Outcome.DECLINED
				: Outcome.blockingIf(rules.stream().anyMatch(SetEnvIf::blocks), () -> {
					rules.stream()
						.filter((rule) -> rule.serverWide == serverWide)
						.forEach((rule) -> rule.apply(request));
					return Outcome.DECLINED;
				});
	}

	private void apply(Request request) {
		Expression.Result result = this.test.apply(request);
		for (String change : result.holds() ? this.changes : List.<String>of()) {
			String[] parts = change.split("=", 2);
			String value = (parts.length == 2 && !parts[1].isEmpty()) ? parts[1] : "1";
			if (change.startsWith("!") && parts.length == 1) {
				request.env().unset(change.substring(1));
			}
			else if (value.startsWith("!")) {
				request.env().unset(parts[0]);
			}
			else {
				request.env()
					.set(parts[0], (result.groups() != null) ? Regex.substitute(value, result.groups()) : value);
			}
		}
	}

}
