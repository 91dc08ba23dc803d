package io.apachemod.mod.status;

import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

import io.apachemod.engine.Inspector;
import io.apachemod.request.Request;

/** What the server has done: as a page, and as the text that httpd's monitors read. */
record ServerStatus(Inspector inspector, RequestStatistics statistics) {

	private static final DateTimeFormatter TIME = DateTimeFormatter.ofPattern("EEEE, dd-MMM-yyyy HH:mm:ss z", Locale.US)
		.withZone(ZoneId.of("UTC"));

	private Map<String, Object> totals() {
		Instant now = this.statistics.clock.instant();
		long uptime = Duration.between(this.statistics.started, now).toSeconds();
		long requests = this.statistics.requests.get();
		long bytes = this.statistics.bytes.sum();
		long millis = this.statistics.millis.sum();
		String version = HtmlPage.class.getPackage().getImplementationVersion();
		Map<String, Object> totals = new LinkedHashMap<>();
		totals.put("ServerVersion", (version != null) ? "apachemod/" + version : "apachemod");
		totals.put("CurrentTime", TIME.format(now));
		totals.put("RestartTime", TIME.format(this.statistics.started));
		totals.put("ParentServerConfigGeneration", this.statistics.generation);
		totals.put("ServerUptimeSeconds", uptime);
		totals.put("Total Accesses", requests);
		totals.put("Total kBytes", bytes / 1024);
		totals.put("Total Duration", millis);
		totals.put("Uptime", uptime);
		totals.put("ReqPerSec", ratio(requests, uptime));
		totals.put("BytesPerSec", ratio(bytes, uptime));
		totals.put("BytesPerReq", ratio(bytes, requests));
		totals.put("DurationPerReq", ratio(millis, requests));
		totals.put("BusyWorkers",
				Objects.requireNonNull(Objects.requireNonNull(this.inspector.figures().get("engine")).get("requests")));
		return totals;
	}

	private static String ratio(long amount, long per) {
		return String.format(Locale.ROOT, "%.3f", (double) amount / Math.max(1, per));
	}

	String text(Request request) {
		StringBuilder text = new StringBuilder(request.host() + "\n");
		totals().forEach((name, value) -> text.append(name).append(": ").append(value).append('\n'));
		return text.toString();
	}

	String page(Request request) {
		HtmlPage page = new HtmlPage("Status of " + request.host());
		page.table(List.of(),
				totals().entrySet()
					.stream()
					.filter((total) -> !total.getKey().equals("Uptime"))
					.map((total) -> List.of(total.getKey(), total.getValue())));
		page.element("h2", "Modules")
			.table(List.of(),
					this.inspector.figures()
						.entrySet()
						.stream()
						.map((part) -> List.of(part.getKey(),
								part.getValue()
									.entrySet()
									.stream()
									.map((figure) -> figure.getKey() + ": " + figure.getValue())
									.collect(Collectors.joining(", ")))));
		page.element("h2", "Last requests")
			.table(List.of("Method", "Host", "Path", "Status", "Bytes", "ms"),
					this.statistics.last()
						.stream()
						.map((served) -> List.of(served.method(), served.host(), served.path(), served.status(),
								served.bytes(), served.millis())));
		List<Inspector.Trace> traces = this.inspector.traces();
		page.element("h2", "Traces")
			.element("p",
					traces.isEmpty() ? "There are none. Set apachemod.trace.enabled, or RequestTrace, for a scope."
							: "The newest is first.");
		traces.forEach((trace) -> page.foldedTable(
				trace.method() + " " + trace.path() + ": " + trace.status() + " in " + trace.micros() + " µs",
				List.of("At µs", "µs", "Topic", "Step"),
				trace.steps()
					.stream()
					.map((step) -> List.of(step.startMicros(), step.micros(), step.topic(), step.text()))));
		return page.toString();
	}

}
