package io.apachemod.engine.internal.trace;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;

import io.apachemod.config.Config;
import io.apachemod.engine.Inspector;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.CredentialHeaders;

/** Gathers the steps of one request and its subrequests. */
public final class TraceRecorder {

	private static final int MOST_STEPS = 1000;

	private static final int LONGEST_TEXT = 1000;

	private static final Function<Config, String> SECTIONS = TraceRecorder::sectionsOf;

	private final long start = System.nanoTime();

	private final List<Inspector.Step> steps = new ArrayList<>();

	private volatile List<String> secrets;

	private List<String> credentials;

	private @Nullable Config sections;

	/** Whether some scope that the request has been in asks for its trace. */
	private volatile boolean wanted;

	TraceRecorder(Request request) {
		this.credentials = request.config().get(CredentialHeaders.HEADERS);
		this.secrets = SecretMasking.of(request.headersIn(), request.unparsedUri(), this.credentials);
	}

	boolean isWanted() {
		return this.wanted;
	}

	public void matched(Request request) {
		Config config = request.config();
		if (request.main() == null) {
			this.wanted = config.get(RecentTraces.ENABLED) || (this.wanted && request.prev() != null);
		}
		if (!config.get(CredentialHeaders.HEADERS).equals(this.credentials)) {
			this.credentials = config.get(CredentialHeaders.HEADERS);
			this.secrets = Stream
				.concat(this.secrets.stream(), SecretMasking.of(request.headersIn(), "", this.credentials).stream())
				.distinct()
				.toList();
		}
		if (config != this.sections) {
			this.sections = config;
			add(request, System.nanoTime(), 0, "sections", config.derive(SECTIONS));
		}
	}

	private static String sectionsOf(Config config) {
		return String.join("; ", SecretMasking.inSections(config));
	}

	public Outcome time(Request request, String phase, String hook, Supplier<Outcome> call) {
		long begun = System.nanoTime();
		Consumer<Object> note = (result) -> add(request, begun, System.nanoTime() - begun, phase,
				hook + ": " + ((result instanceof Outcome.Status status) ? status.code()
						: (result instanceof Throwable) ? "threw " + result.getClass().getSimpleName() : result));
		try {
			Outcome outcome = call.get();
			if (outcome instanceof Outcome.Later) {
				return Outcome.later(outcome.resolve().doOnNext(note).doOnError(note));
			}
			note.accept(outcome);
			return outcome;
		}
		catch (RuntimeException ex) {
			note.accept(ex);
			throw ex;
		}
	}

	public synchronized void add(Request request, long begun, long nanos, String topic, String text) {
		if (this.steps.size() <= MOST_STEPS) {
			String said = (this.steps.size() == MOST_STEPS) ? "Further steps are left out"
					: (request.main() != null) ? "(subrequest " + request.path() + ") " + text : text;
			// Most requests are not wanted, so masking waits. A long text cannot, as a
			// cut might split a secret
			this.steps.add(new Inspector.Step((begun - this.start) / 1000, nanos / 1000, topic,
					(said.length() > LONGEST_TEXT) ? shown(said) : said));
		}
	}

	private Inspector.Step shown(Inspector.Step step) {
		return new Inspector.Step(step.startMicros(), step.micros(), step.topic(), shown(step.text()));
	}

	private String shown(String text) {
		return StringUtils.truncate(SecretMasking.inTrace(text, this.secrets), LONGEST_TEXT);
	}

	synchronized Inspector.Trace finish(Request request) {
		Request first = request;
		for (Request before = request.prev(); before != null; before = before.prev()) {
			first = before;
		}
		String path = Escapes.unescape(request.unparsedUri().split("\\?", 2)[0]);
		return new Inspector.Trace(request.startTime(), first.method().name(), shown(path), request.status(),
				request.bytesSent(), (System.nanoTime() - this.start) / 1000,
				this.steps.stream()
					.map(this::shown)
					.sorted(Comparator.comparingLong(Inspector.Step::startMicros))
					.toList());
	}

}
