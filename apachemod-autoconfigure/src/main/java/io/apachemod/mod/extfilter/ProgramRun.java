package io.apachemod.mod.extfilter;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.OutputStream;
import java.io.Reader;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicReference;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.Exceptions;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatus;
import org.springframework.util.Assert;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.config.Config;
import io.apachemod.config.Setting;
import io.apachemod.filter.Streams;
import io.apachemod.pool.Cleanup;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * One run of a program. Its input, its output and its errors each have a thread, so none
 * can hold up another.
 */
final class ProgramRun implements Streams.Work {

	static final Setting<Duration> TIMEOUT = Setting.duration("ext-filter.timeout", Duration.ofSeconds(60))
		.directive("ExtFilterTimeout")
		.help("The time that a program may take in all, not counting waits for the client or the handler; 0 for no limit.");

	private static final Log logger = LogFactory.getLog(ProgramRun.class);

	private static final int BLOCK = 64 * 1024;

	private static final int MOST_LOGGED = 16 * 1024;

	/** For the pipes of a program to end after it. */
	private static final Duration GRACE = Duration.ofSeconds(1);

	private final Sinks.Empty<Void> runOut = Sinks.empty();

	private final FilterProgram program;

	private final Request request;

	private final Table headers;

	private final AtomicInteger running;

	private final ProgramOptions options;

	private final Map<String, String> variables;

	private final Config config;

	private volatile boolean fed;

	/**
	 * @param headers those that get the program's type
	 */
	ProgramRun(FilterProgram program, Request request, Table headers, AtomicInteger running) {
		this.program = program;
		this.request = request;
		this.headers = headers;
		this.running = running;
		this.config = request.config();
		this.options = ProgramOptions.of(this.config);
		this.variables = ProgramEnvironment.of(request);
	}

	void markType() {
		if (this.program.outType() != null) {
			this.headers.set(HttpHeaders.CONTENT_TYPE, this.program.outType());
		}
	}

	/**
	 * Fails a step of the filter once the time has run out. A process that the program
	 * has left behind can keep the output open, and nothing interrupts the read of a
	 * pipe.
	 */
	<T> Mono<T> inTime(Mono<T> step) {
		return Mono.firstWithSignal(step,
				this.runOut.asMono().then(Mono.delay(GRACE)).then(Mono.error(this::tookTooLong)));
	}

	private IllegalStateException tookTooLong() {
		return new IllegalStateException(
				"The external filter " + this.program.name() + " took longer than its ExtFilterTimeout");
	}

	@Override
	public void run(InputStream in, OutputStream out) throws IOException, InterruptedException {
		Pool pool = this.request.pool().subpool();
		try {
			if (this.running.incrementAndGet() > this.config.get(ExternalFilters.MAX_PROCESSES)) {
				throw new ResponseStatusException(HttpStatus.SERVICE_UNAVAILABLE,
						"Too many external filters are running");
			}
			Process process = start();
			if (process == null) {
				in.transferTo(out);
				return;
			}
			filter(process, pool.killOnEnd(process), pool, in, out);
		}
		finally {
			pool.destroy();
			this.running.decrementAndGet();
		}
	}

	private @Nullable Process start() throws IOException {
		ProcessBuilder builder = new ProcessBuilder(this.program.command())
			.redirectError(this.options.logStderr() ? ProcessBuilder.Redirect.PIPE : ProcessBuilder.Redirect.DISCARD);
		builder.environment().clear();
		builder.environment().putAll(this.variables);
		try {
			return builder.start();
		}
		catch (IOException ex) {
			if (!this.options.removeOnFailure()) {
				throw new IllegalStateException("The external filter " + this.program.name() + " cannot be started",
						ex);
			}
			logger.error("The external filter " + this.program.name() + " is left out: " + ex.getMessage());
			return null;
		}
	}

	private void filter(Process process, Cleanup kill, Pool pool, InputStream in, OutputStream out)
			throws IOException, InterruptedException {
		markType();
		ProgramStopwatch stopwatch = new ProgramStopwatch(this.config.get(TIMEOUT), () -> {
			kill.run();
			this.runOut.tryEmitEmpty();
		}, pool);
		AtomicReference<Throwable> feedFailure = new AtomicReference<>();
		pool.blocking(() -> feed(in, process.getOutputStream(), stopwatch)).subscribe(null, (ex) -> {
			feedFailure.set(ex);
			kill.run();
		});
		Mono<?> errors = this.options.logStderr()
				? pool.blocking(() -> logErrors(process.getErrorStream())).onErrorComplete().cache() : Mono.empty();
		errors.subscribe();
		long written = deliver(process.getInputStream(), out, stopwatch);
		int status = process.waitFor();
		errors.timeout(GRACE, Mono.empty()).block();
		if (this.options.debugLevel() > 0) {
			logger.info(this.program.name() + " ran " + this.program.command() + " for " + this.request + ": " + written
					+ " bytes, status " + status);
		}
		if (feedFailure.get() != null) {
			throw Exceptions.propagate(feedFailure.get());
		}
		if (stopwatch.hasRunOut()) {
			throw tookTooLong();
		}
		Assert.state(status == 0, () -> "The external filter " + this.program.name() + " ended with status " + status);
	}

	/**
	 * A failure of the source leaves the program's input open, so that it cannot take the
	 * body for whole.
	 */
	private @Nullable Object feed(InputStream in, OutputStream program, ProgramStopwatch stopwatch) throws IOException {
		byte[] block = new byte[BLOCK];
		while (true) {
			int count = stopwatch.waiting(() -> in.read(block));
			this.fed = count < 0;
			try {
				if (count < 0) {
					program.close();
					return null;
				}
				program.write(block, 0, count);
				program.flush();
			}
			catch (IOException wantsNoMore) {
				// As head does; its status says whether that is a failure
				this.fed = true;
				return null;
			}
		}
	}

	private long deliver(InputStream program, OutputStream out, ProgramStopwatch stopwatch) throws IOException {
		byte[] block = new byte[BLOCK];
		long written = 0;
		for (int count = program.read(block); count >= 0; count = program.read(block)) {
			int length = count;
			written += stopwatch.waiting(() -> {
				out.write(block, 0, length);
				// The program may now be waiting for a handler that sends events
				if (!this.fed && program.available() == 0) {
					out.flush();
				}
				return length;
			});
		}
		return written;
	}

	private @Nullable Object logErrors(InputStream errors) throws IOException {
		Reader text = new InputStreamReader(errors, StandardCharsets.UTF_8);
		StringBuilder line = new StringBuilder();
		for (int count = 0, next = 0; next >= 0; count++) {
			next = (count < MOST_LOGGED) ? text.read() : -1;
			if (next >= 0 && next != '\n') {
				line.append(Character.isISOControl(next) ? ' ' : (char) next);
			}
			else if (!line.isEmpty()) {
				logger.warn(
						this.program.name() + ": " + line + ((count < MOST_LOGGED) ? "" : " (the rest is not logged)"));
				line.setLength(0);
			}
		}
		errors.transferTo(OutputStream.nullOutputStream());
		return null;
	}

}
