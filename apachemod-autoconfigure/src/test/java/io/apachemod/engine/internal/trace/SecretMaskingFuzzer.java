package io.apachemod.engine.internal.trace;

import java.util.List;

import org.springframework.http.HttpHeaders;

import io.apachemod.fuzz.FuzzTarget;

import static org.assertj.core.api.Assertions.assertThat;

/** The masking of traces. The lines are a text, a header's name, and its value. */
final class SecretMaskingFuzzer implements FuzzTarget {

	@Override
	public List<String> seeds() {
		return List.of("/abcd?e=f&g=http://h:i@j\nCookie\na=abcd; b=\"efgh\"", "/******\nX-Pwd-Key\nBearer ****, abcd");
	}

	@Override
	public void check(String input) {
		String[] lines = input.split("\n", 3);
		if (lines.length < 3) {
			return;
		}
		HttpHeaders headers = new HttpHeaders();
		headers.add(lines[1], FuzzTarget.headerValue(lines[2]));
		List<String> secrets = SecretMasking.of(headers, lines[0]);
		String shown = SecretMasking.inTrace(lines[0], secrets);
		assertThat(shown.length()).isLessThanOrEqualTo(lines[0].length() * SecretMasking.MASK.length());
		secrets.stream()
			.distinct()
			.filter((secret) -> !secret.contains("*"))
			.forEach((secret) -> assertThat(shown).doesNotContain(secret));
	}

}
