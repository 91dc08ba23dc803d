package io.apachemod.request;

import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.format.ResolverStyle;
import java.util.List;
import java.util.Locale;

import io.apachemod.fuzz.FuzzTarget;

import static org.assertj.core.api.Assertions.assertThat;

/** Holds our dates against the JDK's. */
final class DateFuzzer implements FuzzTarget {

	private static final DateTimeFormatter PREFERRED = DateTimeFormatter
		.ofPattern("EEE, dd MMM uuuu HH:mm:ss 'GMT'", Locale.US)
		.withResolverStyle(ResolverStyle.STRICT)
		.withZone(ZoneOffset.UTC);

	@Override
	public List<String> seeds() {
		return List.of("Sun, 06 Nov 1994 08:49:37 GMT", "Sunday, 06-Nov-94 08:49:60 GMT", "Tue Feb 29 23:59:59 2000",
				"Sun Nov  6 08:49:37 1994");
	}

	@Override
	public void check(String input) {
		Instant ours = HttpDates.parse(input);
		if (ours != null) {
			assertThat(HttpDates.parse(PREFERRED.format(ours))).isEqualTo(ours);
		}
		// The JDK also takes a year with a sign
		Instant jdk = (input.length() == 29) ? byJdk(input) : null;
		if (jdk != null) {
			assertThat(ours).isEqualTo(jdk);
		}
	}

	private static Instant byJdk(String input) {
		try {
			return PREFERRED.parse(input, Instant::from);
		}
		catch (DateTimeParseException ex) {
			return null;
		}
	}

}
