package io.apachemod.mod.expires;

import java.util.Locale;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

import org.springframework.util.Assert;

/** How long after the request, or after the file's last change, a response expires. */
record ExpiryInterval(boolean fromModification, long seconds) {

	private static final Map<String, Long> UNITS = Map.of("y", 31_536_000L, "mo", 2_592_000L, "w", 604_800L, "d",
			86_400L, "h", 3_600L, "mi", 60L, "s", 1L);

	private static final Pattern WORDS = Pattern
		.compile("(?i)([anm])\\w*(?:\\s+plus)?((?:\\s+\\d{1,9}\\s+[a-z]+){0,20})\\s*");

	private static final Pattern AMOUNT = Pattern.compile("(\\d+)\\s+(m.|[a-z])");

	static ExpiryInterval parse(String text) {
		if (text.matches("[AM]\\d{1,10}")) {
			return new ExpiryInterval(text.startsWith("M"), Long.parseLong(text.substring(1)));
		}
		String refusal = "'" + text + "' is no expiry. Write one such as \"access plus 1 month 2 days\", or A3600.";
		Matcher words = WORDS.matcher(text.trim());
		Assert.isTrue(words.matches(), refusal);
		long seconds = 0;
		for (MatchResult amount : AMOUNT.matcher(words.group(2).toLowerCase(Locale.ROOT)).results().toList()) {
			Assert.isTrue(UNITS.containsKey(amount.group(2)), refusal);
			seconds += Long.parseLong(amount.group(1)) * UNITS.getOrDefault(amount.group(2), 0L);
		}
		return new ExpiryInterval(words.group(1).equalsIgnoreCase("m"), Math.min(seconds, 1000 * 31_536_000L));
	}

}
