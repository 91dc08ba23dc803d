package io.apachemod.mod.rewrite;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

import io.apachemod.fuzz.Stubs;

import static org.assertj.core.api.Assertions.assertThat;

class RewriteLineTests {

	@Test
	@Timeout(5)
	void timeIsLinearInASegmentOfTheSubstitution() {
		String substitution = "/" + "a".repeat(200_000) + "/b";
		assertThat(RewriteLine.parse(Stubs.line("RewriteRule", "a " + substitution)).templates())
			.extracting(Template::fixedStart)
			.containsExactly(substitution);
	}

}
