package io.apachemod.mod.proxy.internal.worker;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Names;
import io.apachemod.config.Setting;

/** Reads the {@code key=value} words of ProxyPass, ProxySet and BalancerMember. */
public final class Parameters {

	private static final Setting<Duration> TIME = Setting.duration("time", Duration.ZERO);

	private static final Setting<Boolean> SWITCH = Setting.flag("switch", false);

	private static final List<String> OF_WORKERS = List.of("timeout", "connectiontimeout", "max", "ttl", "acquire",
			"disablereuse", "enablereuse", "upgrade", "status");

	private static final List<String> OF_MEMBERS = List.of("loadfactor", "lbset", "route", "redirect", "retry");

	private static final List<String> OF_BALANCERS = List.of("lbmethod", "stickysession", "stickysessionsep",
			"scolonpathdelim", "nofailover", "maxattempts", "failonstatus", "failontimeout", "forcerecovery");

	private static final List<String> SKIPPED_OF_WORKERS = List.of("addressttl", "flusher", "flushpackets", "flushwait",
			"iobuffersize", "keepalive", "min", "ping", "receivebuffersize", "responsefieldsize", "secret", "smax",
			"hcmethod", "hcpasses", "hcfails", "hcinterval", "hcuri", "hctemplate", "hcexpr");

	private static final List<String> SKIPPED_OF_BALANCERS = List.of("timeout", "nonce", "growth");

	private Parameters() {
	}

	/** Returns those with an effect, each in one spelling, and reports the others. */
	public static Map<String, String> read(Directive line, List<String> words, Subject subject) {
		Map<String, String> values = new TreeMap<>();
		for (String word : words) {
			String[] parts = word.split("=", 2);
			String key = parts[0].toLowerCase(Locale.ROOT);
			Assert.isTrue(subject.takes(key), () -> refusal(key, subject));
			Assert.isTrue(parts.length == 2, () -> "Give it a value, as in " + key + "=...");
			if (!subject.effective.contains(key)) {
				line.context().skip(line.name() + " " + key + "=");
			}
			else if (key.equals("enablereuse")) {
				values.put("disablereuse", Boolean.toString(!parse(SWITCH, line, parts[1])));
			}
			else {
				values.put(key, value(line, key, parts[1]));
			}
		}
		return Collections.unmodifiableMap(values);
	}

	private static String refusal(String key, Subject subject) {
		if (Subject.BALANCER.takes(key)) {
			return key + "= is a parameter of a balancer. Write it in a ProxySet for a balancer:// URL, or remove it.";
		}
		if (Subject.MEMBER.takes(key)) {
			return key + "= is no parameter of a balancer. Write it on each BalancerMember.";
		}
		return Names.unknown("parameter", key, subject.effective);
	}

	private static String value(Directive line, String key, String text) {
		return switch (key) {
			case "timeout", "connectiontimeout", "ttl" -> time(line, text).toString();
			case "acquire" -> time(line, text.matches("\\d+") ? text + "ms" : text).toString();
			case "retry" -> parse(TIME, line, text).toString();
			case "disablereuse", "scolonpathdelim", "nofailover", "failontimeout", "forcerecovery" ->
				parse(SWITCH, line, text).toString();
			case "max", "maxattempts" -> matching(key, text, "\\d{1,6}", "a whole number from 0 to 999999");
			case "lbset" -> matching(key, text, "\\d{1,2}", "a whole number from 0 to 99");
			case "loadfactor" -> matching(key, text, "[1-9]\\d?(\\.\\d+)?|100(\\.0+)?", "a number from 1 to 100");
			case "lbmethod" -> matching(key, text.toLowerCase(Locale.ROOT), "by(requests|busyness|traffic)",
					"byrequests, bybusyness or bytraffic");
			case "failonstatus" ->
				matching(key, text, "[1-5]\\d\\d(, *[1-5]\\d\\d)*", "statuses with commas between them");
			case "stickysession" -> matching(key, text, "[^|]+(\\|[^|]+)?", "a cookie's name, or cookie|parameter");
			case "stickysessionsep" -> matching(key, text, "(?i).|off", "one character, or Off");
			case "status" -> flags(matching(key, text.toUpperCase(Locale.ROOT), "[-+DSIHRENCO]+",
					"D, S, I, H, R, E or N, each with + or - before it"));
			case "upgrade" -> matching(key, text, "\\*|[\\w.+/-]+", "one protocol, such as websocket, or * for any");
			default -> text;
		};
	}

	/** A sign holds for all the letters that follow it. */
	private static String flags(String written) {
		return written.replaceAll("-[A-Z]*|\\+", "");
	}

	private static String matching(String key, String text, String pattern, String allowed) {
		Assert.isTrue(text.matches(pattern), () -> "'" + key + "=" + text + "' is not allowed. Use " + allowed + ".");
		return text;
	}

	/** Reads a part of a line as a time that bounds a wait. */
	public static Duration time(Directive line, String text) {
		Duration time = parse(TIME, line, text.replaceFirst("(?<=\\d)mi$", "m"));
		Assert.isTrue(time.toMillis() > 0 && time.compareTo(Duration.ofDays(7)) <= 0,
				() -> "'" + text + "' is not allowed. Use a time from 1ms to 7d.");
		return time;
	}

	private static <T> T parse(Setting<T> type, Directive line, String text) {
		return type.parse(new Directive(line.name(), List.of(text), text, List.of(), line.context()));
	}

	/** What a line is about. */
	@SuppressWarnings("ImmutableEnumChecker")
	public enum Subject {

		UPSTREAM(OF_WORKERS, both(SKIPPED_OF_WORKERS, OF_MEMBERS)),

		MEMBER(both(OF_WORKERS, OF_MEMBERS), SKIPPED_OF_WORKERS),

		BALANCER(OF_BALANCERS, SKIPPED_OF_BALANCERS);

		private final List<String> effective;

		private final List<String> skipped;

		Subject(List<String> effective, List<String> skipped) {
			this.effective = effective;
			this.skipped = skipped;
		}

		public static Subject of(String url) {
			return (Worker.balancerOf(url) != null) ? BALANCER : UPSTREAM;
		}

		private static List<String> both(List<String> some, List<String> others) {
			return Stream.concat(some.stream(), others.stream()).toList();
		}

		private boolean takes(String key) {
			return this.effective.contains(key) || this.skipped.contains(key);
		}

	}

}
