package io.apachemod.engine;

import java.time.Instant;
import java.util.List;
import java.util.Map;

import reactor.core.publisher.Mono;

/**
 * The bean that shows what the engine is made of and what it has done. Nothing that it
 * gives holds a secret that it can recognise. Not for implementing.
 */
public interface Inspector {

	/** Returns the names by which {@code IfModule} finds modules. */
	List<String> modules();

	/** Returns the names of each phase's hook beans, in the order that they run. */
	Map<String, List<String>> hooks();

	/** Returns the names of the output and input filters, each with its type. */
	Map<String, Map<String, String>> filters();

	/**
	 * Finds the settings that a GET would have. It runs the hooks up to map_to_storage.
	 * @param url a path below the base path, or a whole URL for a virtual host
	 * @return fails with an {@link IllegalArgumentException} for what is neither
	 */
	Mono<Settings> settings(String url);

	/** Returns what each {@link io.apachemod.hook.StatusHook} reports. */
	Map<String, Map<String, ?>> figures();

	/** Returns the traces of the last requests, the newest first. */
	List<Trace> traces();

	/**
	 * The merged configuration of a URL.
	 *
	 * @param path what the URL was mapped to
	 * @param sections those that match, outermost first
	 * @param values the lines that set each property, outermost first; of plain values
	 * the last holds
	 */
	record Settings(String path, List<String> sections, Map<String, List<Line>> values) {
	}

	/**
	 * A line of configuration.
	 *
	 * @param text its value
	 * @param origin its file and line, or its property and source
	 */
	record Line(String text, String origin) {
	}

	/**
	 * What happened to one request.
	 *
	 * @param path decoded, and with no query
	 * @param micros how long it took
	 * @param steps in the order that they began
	 */
	record Trace(Instant start, String method, String path, int status, long bytesSent, long micros, List<Step> steps) {
	}

	/**
	 * One step of a trace.
	 *
	 * @param startMicros when it began, after the request did
	 * @param micros how long it took; zero for a remark
	 * @param topic a phase, or such as {@code sections}, {@code rewrite}, {@code cache},
	 * {@code coding} or {@code filter}
	 * @param text what happened
	 */
	record Step(long startMicros, long micros, String topic, String text) {
	}

}
