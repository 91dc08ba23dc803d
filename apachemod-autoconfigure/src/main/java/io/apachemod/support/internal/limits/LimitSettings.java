package io.apachemod.support.internal.limits;

import java.time.Duration;
import java.util.List;

import org.springframework.util.Assert;

import io.apachemod.config.Directive;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;

/** Each has httpd's default for its value, but holds only where it is set. */
public final class LimitSettings {

	private static final int LARGEST = 16 * 1024 * 1024;

	private static final Setting<Duration> ANY_TIME = Setting.duration("timeout", Duration.ofSeconds(60));

	public static final Setting<Duration> TIMEOUT = ofServer(
			Setting.value("timeout", ANY_TIME.defaultValue(), (line) -> time(line, 1)), "Timeout",
			"How long a client may be silent within a request, or take none of a response. Also the default of proxy.timeout.");

	public static final Setting<List<List<ReadLimit>>> READ = ofServer(
			Setting.rules("request-read-timeout", ReadLimit::parse), "RequestReadTimeout",
			"How long a client may take to send a request's head or body, as in header=20-40,MinRate=500 body=20,MinRate=500.");

	public static final Setting<Boolean> KEEP_ALIVE = ofServer(Setting.flag("keep-alive", true), "KeepAlive",
			"Whether a connection of HTTP/1 carries more than one request.");

	public static final Setting<Duration> KEEP_ALIVE_TIMEOUT = ofServer(
			Setting.value("keep-alive-timeout", Duration.ofSeconds(5), (line) -> time(line, 0)), "KeepAliveTimeout",
			"How long a connection waits for its next request.");

	public static final Setting<Integer> KEEP_ALIVE_REQUESTS = ofServer(
			Setting.integer("max-keep-alive-requests", 100, 0, Integer.MAX_VALUE), "MaxKeepAliveRequests",
			"Most requests on a connection after its first; 0 for no limit.");

	public static final Setting<Integer> LINE = ofServer(Setting.integer("limit-request-line", 8190, 1, LARGEST),
			"LimitRequestLine", "Most bytes in a request line.");

	public static final Setting<Integer> FIELD_SIZE = ofServer(
			Setting.integer("limit-request-field-size", 8190, 1, LARGEST), "LimitRequestFieldSize",
			"Most bytes in a request header, with its name.");

	public static final Setting<Integer> FIELDS = ofServer(Setting.integer("limit-request-fields", 100, 0, LARGEST),
			"LimitRequestFields", "Most headers in a request; 0 for no limit.");

	public static final Setting<Trace> TRACE = ofServer(Setting.value("trace-enable", Trace.ON, LimitSettings::trace),
			"TraceEnable", "Whether TRACE is answered with the request itself: on, off, or extended to allow a body.");

	private LimitSettings() {
	}

	private static <T> Setting<T> ofServer(Setting<T> setting, String directive, String help) {
		return setting.directive(directive)
			.in(Scope.SERVER, Scope.VIRTUAL_HOST)
			.help(help + " Unless it is set, the web server decides.");
	}

	private static Duration time(Directive line, int leastMillis) {
		Duration time = ANY_TIME.parse(line);
		Assert.isTrue(time.toMillis() >= leastMillis,
				() -> "'" + line.get(0) + "' is not allowed. Use a time of " + leastMillis + "ms or more.");
		return time;
	}

	/** YAML makes true and false of on and off. */
	private static Trace trace(Directive line) {
		return line.get(0).equalsIgnoreCase("true") ? Trace.ON
				: line.get(0).equalsIgnoreCase("false") ? Trace.OFF : line.choice(0, Trace.class);
	}

	/** The values of {@code TraceEnable}. */
	public enum Trace {

		ON, OFF, EXTENDED

	}

}
