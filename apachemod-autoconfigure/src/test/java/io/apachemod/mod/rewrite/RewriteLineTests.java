package io.apachemod.mod.rewrite;

import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

import io.apachemod.fuzz.Stubs;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalStateException;

class RewriteLineTests {

	@Test
	@Timeout(5)
	void timeIsLinearInASegmentOfTheSubstitution() {
		String substitution = "/" + "a".repeat(200_000) + "/b";
		assertThat(RewriteLine.parse(Stubs.line("RewriteRule", "a " + substitution)).templates())
			.extracting(RewriteTemplate::fixedStart)
			.containsExactly(substitution);
	}

	/** A search from each brace would take minutes. */
	@ParameterizedTest
	@CsvSource({ "%{, ''", "${, ''", "${, }", "{, }" })
	void bracesThatAreNoReferenceStayTextInALineOfAnyLength(String open, String close) {
		String text = open.repeat(340_000) + close.repeat(340_000);
		assertThat(new RewriteTemplate(text).fixedStart()).isEqualTo(text);
	}

	@ParameterizedTest
	@CsvSource({ "'${m:a}', A", "'${m:|b}', b", "'${m:{a|b}|c}', '{A|B}'", "'${m:${m:|a:b}|c}d', A:Bd",
			"'${{a:b}}', '${{a:b}}'", "'}%{${m:a}', '}%{A'", "'\\${m:a}', '${m:a}'", "'${a${m:b}}', '${aB}'" })
	void separatorsCountOnlyOutsideInnerBraces(String template, String result) {
		assertThat(new RewriteTemplate(template).expand(runOn(""))).isEqualTo(result);
	}

	@Test
	void textIsFilledInUpTo1Mb() {
		RuleSetRun run = runOn("a".repeat(1024));
		String template = "%{REQUEST_FILENAME}".repeat(1024);
		assertThat(new RewriteTemplate(template).expand(run)).hasSize(1 << 20);
		assertThatIllegalStateException().isThrownBy(() -> new RewriteTemplate(template + "a").expand(run))
			.withMessageContaining("1 MB");
	}

	@ParameterizedTest
	@CsvSource({ "N, 10000", "N=1000000, 200000" })
	void roundsAndRulesThatAreTried(String flag, int limit) {
		AtomicInteger applied = new AtomicInteger();
		RewriteMap counting = (key) -> "/" + applied.incrementAndGet();
		RuleSet.ConditionalRule step = new RuleSet.ConditionalRule(List.of(),
				(RewriteLine.Rule) RewriteLine.parse(Stubs.line("RewriteRule", "^ ${m:a} [" + flag + "]")));
		RuleSet rules = new RuleSet(List.of(step), null, false, null, false, Map.of("m", counting), false);
		assertThatIllegalStateException().isThrownBy(new RuleSetRun(Stubs.request(), rules, "/")::applyRules);
		assertThat(applied).hasValue(limit);
	}

	private static RuleSetRun runOn(String target) {
		RewriteMap upper = (key) -> key.toUpperCase(Locale.ROOT);
		return new RuleSetRun(Stubs.request(),
				new RuleSet(List.of(), null, false, null, false, Map.of("m", upper), false), target);
	}

}
