package io.apachemod.mod.rewrite;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

import org.springframework.http.HttpHeaders;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.config.Directive;
import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.fuzz.Stubs;
import io.apachemod.request.Request;

import static org.assertj.core.api.Assertions.assertThat;

/** The first line is a path, the last a rule, and any between are its conditions. */
final class RewriteFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		return List.of("a/b c\n^/(a)/(.*) /x/$2?y=$1& [B,BNP,QSA,NC,S=1]",
				"a\n%{HTTP:X}%{ENV:a} !^(b)$ [NC,OR]\n%{QUERY_STRING} >=a\n. http://b.test/%1${m:$0|d} [R=301,NE,QSL]",
				"a\nexpr \"%{REQUEST_URI} =~ /(a)/\"\n(.*) - [E=a:%1,CO=a:$1:b.test:5:/:1:1:Lax,T=a/b,H=c]",
				"aa\n^/a(.*) /$1 [N=5,DPI,BCTLS,BNE=/]", "a\n1 -eq1\n^/(.*) http://b.test:81/$1 [P]",
				"a\n!b - [F,END]");
	}

	@Override
	public void check(String input) {
		List<String> lines = List.of(FuzzTarget.utf8(input).split("\n", -1));
		List<RewriteLine> parsed = new ArrayList<>();
		for (int i = 1; i < lines.size(); i++) {
			Directive line = Stubs.line((i == lines.size() - 1) ? "RewriteRule" : "RewriteCond", lines.get(i));
			RewriteLine next = FuzzTarget.unlessRefused(IllegalArgumentException.class, () -> RewriteLine.parse(line));
			if (next == null || next.blocks() || next.templates()
				.anyMatch((template) -> template.looksAhead() || !Set.of("m").containsAll(template.maps()))) {
				return;
			}
			parsed.add(next);
		}
		// A rule that loops is allowed thousands of rounds, which is too slow to fuzz
		if (!parsed.isEmpty() && parsed.remove(parsed.size() - 1) instanceof RewriteLine.Rule rule
				&& (!rule.flags().has("N") || rule.flags().number("N", 10) < 10)) {
			run(new RuleSet.ConditionalRule(parsed.stream().map(RewriteLine.Cond.class::cast).toList(), rule),
					"/" + lines.get(0));
		}
	}

	private static void run(RuleSet.ConditionalRule step, String path) {
		Request request = Stubs.request();
		RewriteMap map = (key) -> key.isEmpty() ? null : key;
		RuleSetRun run = new RuleSetRun(request,
				new RuleSet(List.of(step), null, false, null, false, Map.of("m", map), false), path);
		try {
			run.applyRules();
		}
		catch (ResponseStatusException | IllegalStateException | IllegalArgumentException ex) {
			assertThat(ex).isNotInstanceOf(NumberFormatException.class).message().isNotBlank();
			return;
		}
		if (!step.rule().flags().has("P") && !RuleSetRun.ABSOLUTE_URL.matcher(run.target).lookingAt()) {
			assertThat(run.target).startsWith("/");
			if (run.lastChange != null && !step.rule().substitution().hasLiteral("..")) {
				assertThat(run.target + "/").doesNotContain("/../");
			}
		}
		request.errHeadersOut()
			.getOrEmpty(HttpHeaders.SET_COOKIE)
			.forEach((cookie) -> assertThat(cookie).doesNotContain("\r", "\n", "\0"));
	}

	@Override
	public boolean isFromClient() {
		return false;
	}

}
