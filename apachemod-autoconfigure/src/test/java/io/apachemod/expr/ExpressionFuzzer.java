package io.apachemod.expr;

import java.util.List;

import io.apachemod.config.Directive;
import io.apachemod.fuzz.FuzzTarget;
import io.apachemod.fuzz.Stubs;

import static org.assertj.core.api.Assertions.assertThat;

/** Compiles a condition and a text, and evaluates those that look at no file. */
final class ExpressionFuzzer implements FuzzTarget {

	private final Directive line = Stubs.line("If", "");

	@Override
	public List<String> seeds() {
		return List.of("%{HTTP_HOST} == 'a\\101\\n' && !(-z req('X') || false)",
				"%{REQUEST_URI} =~ m#^/(d.r)#i and $1 in {'dir', 1}",
				"-R '10.1' or '::1' -ipmatch '2001:db8::/32' or '1.2.3.4' -ipmatch '1.0.0.0/255.0.0.0'",
				"%{TIME_HOUR} -lt -5 || 'a' . 'b' -strcmatch '[A]*' || 'a' -fnmatch %{QUERY_STRING}",
				"%{md5:%{unbase64:YQ==}} %{unescape:%2f%41} %{ldap:a,b} %{escapehtml:<} %{resp:Content-Type}",
				"not -T toupper(base64(escape(\"%{THE_REQUEST}\")))", "-f '/a'");
	}

	@Override
	public void check(String input) {
		String source = FuzzTarget.utf8(input);
		Boolean holds = test(source);
		Boolean opposite = (holds != null) ? test("!(" + source + ")") : null;
		if (opposite != null) {
			assertThat(opposite).isNotEqualTo(holds);
		}
		Expression text = FuzzTarget.unlessRefused(IllegalArgumentException.class,
				() -> Expression.text(source, this.line));
		if (text != null && !text.blocks()) {
			assertThat(text.evaluate(Stubs.request())).isNotNull();
		}
		assertThat(Escapes.unescape(Escapes.escape(source, (c) -> true))).isEqualTo(source);
	}

	private Boolean test(String source) {
		Expression condition = FuzzTarget.unlessRefused(IllegalArgumentException.class,
				() -> Expression.condition(source, this.line));
		if (condition == null || condition.blocks()) {
			return null;
		}
		// A pattern that is made of variables is refused only now, as is too much work
		return FuzzTarget.unlessRefused(IllegalArgumentException.class,
				() -> FuzzTarget.unlessRefused(IllegalStateException.class, () -> condition.test(Stubs.request())));
	}

	@Override
	public boolean isFromClient() {
		return false;
	}

}
