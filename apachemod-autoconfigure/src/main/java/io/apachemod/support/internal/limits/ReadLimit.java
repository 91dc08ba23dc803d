package io.apachemod.support.internal.limits;

import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

import io.apachemod.config.Config;
import io.apachemod.config.Directive;

/**
 * One stage of {@code RequestReadTimeout}.
 *
 * @param seconds the time at first; zero for no limit
 * @param mostSeconds what that can grow to; zero for no end
 * @param rate how many bytes earn another second; zero if none do
 */
public record ReadLimit(String stage, int seconds, int mostSeconds, int rate) {

	static final ReadLimit NONE = new ReadLimit("", 0, 0, 0);

	private static final Pattern WORD = Pattern
		.compile("(?i)(handshake|header|body)=(\\d{1,9})(?:-(\\d{1,9}))?(?:,minrate=(\\d{1,9}))?");

	static List<ReadLimit> parse(Directive line) {
		return line.expect(1, "stage=seconds[-most][,MinRate=bytes]...").arguments().stream().map((word) -> {
			Matcher parts = WORD.matcher(word);
			Assert.isTrue(parts.matches(), () -> "'" + word
					+ "' is no limit. Write header= or body=, and then seconds[-most][,MinRate=bytes].");
			ReadLimit limit = new ReadLimit(parts.group(1).toLowerCase(Locale.ROOT), number(parts.group(2)),
					number(parts.group(3)), number(parts.group(4)));
			Assert.isTrue(parts.group(4) == null || limit.rate > 0, "MinRate must be 1 or more.");
			Assert.isTrue(parts.group(3) == null || (limit.rate > 0 && limit.mostSeconds > limit.seconds),
					"A range must rise, and needs a rate, as in header=20-40,MinRate=500.");
			if (limit.stage.equals("handshake") && limit.seconds > 0) {
				line.context().skip("RequestReadTimeout handshake= (the limit of the head covers a silent client)");
			}
			return limit;
		}).toList();
	}

	private static int number(@Nullable String digits) {
		return (digits != null) ? Integer.parseInt(digits) : 0;
	}

	/** Returns the last that a configuration has for a stage. */
	static @Nullable ReadLimit of(Config config, String stage) {
		return config.get(LimitSettings.READ)
			.stream()
			.flatMap(List::stream)
			.filter((limit) -> limit.stage.equals(stage))
			.reduce((earlier, later) -> later)
			.orElse(null);
	}

	/** Returns how long the stage may take, once so many of its bytes have come. */
	long millis(long bytes) {
		if (this.seconds == 0) {
			return ClientWait.FOR_EVER;
		}
		long earned = this.seconds * 1000L + ((this.rate > 0) ? bytes * 1000 / this.rate : 0);
		return (this.mostSeconds > 0) ? Math.min(earned, this.mostSeconds * 1000L) : earned;
	}

}
