package io.apachemod.engine.internal.trace;

import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

import org.springframework.http.HttpHeaders;

import static org.assertj.core.api.Assertions.assertThat;

class SecretMaskingTests {

	@Test
	void secretThatLooksLikeTheMaskIsMaskedOnce() {
		HttpHeaders headers = new HttpHeaders();
		headers.add("Cookie", "a=****; b=*****; ".repeat(10));
		assertThat(SecretMasking.inTrace("/a/*****/b", SecretMasking.of(headers, "/"))).isEqualTo("/a/******/b");
	}

	@Test
	void secretsThatOverlapAreBothMasked() {
		assertThat(SecretMasking.inTrace("<abcdef>", List.of("abcd", "cdef"))).isEqualTo("<******>");
	}

	@Test
	@Timeout(5)
	void timeIsLinearInTheClientsText() {
		String marks = "?".repeat(200_000);
		assertThat(SecretMasking.inTrace(marks + " ?a?b=c", List.of())).isEqualTo(marks + " ?a?b=******");
		HttpHeaders headers = new HttpHeaders();
		headers.add("pwd".repeat(100_000) + "-a", "value");
		assertThat(SecretMasking.of(headers, marks)).isEmpty();
	}

}
