package io.apachemod.engine.internal;

import java.util.List;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

import org.springframework.http.HttpHeaders;

import static org.assertj.core.api.Assertions.assertThat;

class SecretsTests {

	@Test
	void secretThatLooksLikeTheMaskIsMaskedOnce() {
		HttpHeaders headers = new HttpHeaders();
		headers.add("Cookie", "a=****; b=*****; ".repeat(10));
		assertThat(Secrets.inTrace("/a/*****/b", Secrets.of(headers, "/"))).isEqualTo("/a/******/b");
	}

	@Test
	void secretsThatOverlapAreBothMasked() {
		assertThat(Secrets.inTrace("<abcdef>", List.of("abcd", "cdef"))).isEqualTo("<******>");
	}

	@Test
	@Timeout(5)
	void timeIsLinearInTheClientsText() {
		String marks = "?".repeat(200_000);
		assertThat(Secrets.inTrace(marks + " ?a?b=c", List.of())).isEqualTo(marks + " ?a?b=******");
		HttpHeaders headers = new HttpHeaders();
		headers.add("pwd".repeat(100_000) + "-a", "value");
		assertThat(Secrets.of(headers, marks)).isEmpty();
	}

}
