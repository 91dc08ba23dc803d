package io.apachemod.request;

import java.time.Instant;
import java.util.Random;

import org.junit.jupiter.api.Test;

import org.springframework.http.HttpHeaders;

import static org.assertj.core.api.Assertions.assertThat;

class HttpDatesTests {

	@Test
	void writesWhatSpringWritesAndReadsItBack() {
		new Random(5).longs(2000, 0, Instant.parse("9999-01-01T00:00:00Z").getEpochSecond())
			.mapToObj(Instant::ofEpochSecond)
			.forEach((time) -> {
				HttpHeaders spring = new HttpHeaders();
				spring.setInstant(HttpHeaders.DATE, time);
				assertThat(HttpDates.format(time)).isEqualTo(spring.getFirst(HttpHeaders.DATE));
				assertThat(HttpDates.parse(HttpDates.format(time))).isEqualTo(time);
			});
	}

}
