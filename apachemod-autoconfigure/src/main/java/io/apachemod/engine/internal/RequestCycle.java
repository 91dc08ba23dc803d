package io.apachemod.engine.internal;

import java.time.Duration;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.util.context.Context;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.BrokenStreamException;
import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * The way of one request: the outer stage in {@link #run()}, the inner stage in
 * {@link #handle}, the error path, and the end. The other public methods are how the
 * application's side reaches the chains.
 */
public final class RequestCycle {

	private static final Log logger = LogFactory.getLog(RequestCycle.class);

	private static final Duration LONGEST_LOGGING = Duration.ofSeconds(30);

	private final RequestRecord request;

	private final Phases phases;

	private final Transport transport;

	private final OutputChain output;

	/** What the hooks of the outer stage set; {@code null} while they are at it. */
	private @Nullable List<HeaderLedger.Header> hookHeaders;

	private boolean filtersInserted;

	private boolean innerStageReached;

	private volatile @Nullable Throwable failureAfterCommit;

	RequestCycle(RequestRecord request, Phases phases, Transport transport) {
		this.request = request;
		this.phases = phases;
		this.transport = transport;
		this.output = request.outputFilters();
	}

	public Request request() {
		return this.request;
	}

	public HeaderLedger ledger() {
		return this.request.ledger();
	}

	/**
	 * Serves the request. It fails only where the response is committed and cannot be
	 * finished, so that the server breaks the connection.
	 */
	public Mono<Void> run() {
		return Mono.defer(() -> {
			RequestHead head = this.transport.head();
			this.request.adopt(head.method(), head.rawPath(), head.query(), head.headers());
			return answer(this.phases.prepare(this.request), this::enterApplication);
		})
			.onErrorResume(this::recover)
			.then(Mono.defer(this::confirmEnd))
			.doFinally((signal) -> logAndEnd())
			.contextWrite(this::expose);
	}

	private Context expose(Context context) {
		return context.put(Request.class, this.request).put(Pool.class, this.request.pool());
	}

	private Mono<Void> enterApplication() {
		insertFilters();
		this.request.inputFilters().open();
		this.hookHeaders = ledger().snapshot();
		return this.transport.callApplication();
	}

	private void insertFilters() {
		if (!this.filtersInserted) {
			this.filtersInserted = true;
			this.phases.insertFilters(this.request);
			this.output.init();
		}
	}

	/** Takes over what the application's web filters have changed in the request. */
	public void adopt(HttpMethod method, String rawPath, @Nullable String query, HttpHeaders headers) {
		this.request.adopt(method, rawPath, query, headers);
	}

	/** Runs the handler hooks, and the controllers if all decline. */
	public Mono<Void> handle(Supplier<Mono<Void>> controllers) {
		this.innerStageReached = true;
		ledger().handlerTurn();
		Outcome outcome;
		try {
			outcome = this.phases.handle(this.request);
		}
		catch (RuntimeException ex) {
			return recover(ex);
		}
		if (outcome == Outcome.DECLINED) {
			return controllers.get();
		}
		// What the controllers throw is for the application's error handlers
		return outcome.resolve()
			.flatMap((answer) -> (answer == Outcome.DECLINED) ? Mono.just(answer)
					: answer(answer, Mono::empty).then(Mono.<Outcome>empty()))
			.onErrorResume((ex) -> recover(ex).then(Mono.empty()))
			.flatMap((declined) -> controllers.get());
	}

	private Mono<Void> answer(Outcome outcome, Supplier<Mono<Void>> ifDeclined) {
		if (outcome instanceof Outcome.Later) {
			return outcome.resolve().flatMap((known) -> answer(known, ifDeclined));
		}
		if (outcome instanceof Outcome.Status status) {
			return sendErrorPage(status.code(), null, HttpHeaders.EMPTY);
		}
		return (outcome == Outcome.DECLINED) ? ifDeclined.get() : endBody();
	}

	private Mono<Void> recover(Throwable ex) {
		if (ex instanceof ResponseEnd.BodyNotWantedException) {
			return Mono.empty();
		}
		this.request.error(ex);
		if (this.transport.isCommitted() || !this.request.pool().isAlive()) {
			this.failureAfterCommit = ex;
			return Mono.empty();
		}
		Throwable cause = withStatus(ex);
		int status = (cause instanceof ResponseStatusException refusal) ? refusal.getStatusCode().value() : 500;
		if (status >= 500) {
			logger.error("Failed to serve " + this.request, ex);
		}
		return (cause instanceof ResponseStatusException refusal)
				? sendErrorPage(status, refusal.getReason(), refusal.getHeaders())
				: sendErrorPage(status, null, HttpHeaders.EMPTY);
	}

	private static Throwable withStatus(Throwable ex) {
		if (ex instanceof BrokenStreamException broken) {
			return new ResponseStatusException(HttpStatusCode.valueOf(broken.status()), null, ex);
		}
		return ex;
	}

	private Mono<Void> sendErrorPage(int status, @Nullable String reason, HttpHeaders headers) {
		if (this.transport.isCommitted()) {
			return Mono.error(new IllegalStateException("A hook answered " + status + " after the response had begun"));
		}
		this.output.restart();
		if (status != 204 && status != 304) {
			String location = this.request.headersOut().getFirst(HttpHeaders.LOCATION);
			ledger().drop((this.hookHeaders != null) ? ledger().handlers() : ledger().snapshot());
			beginErrorPage();
			if (location != null && (status == 201 || status / 100 == 3)) {
				this.request.headersOut().set(HttpHeaders.LOCATION, location);
			}
		}
		this.request.headersOut().putAll(headers);
		this.request.status(status);
		return Mono.defer(() -> {
			insertFilters();
			return this.request.output().pass(ErrorPages.render(this.request, reason));
		})
			.onErrorResume(
					(ex) -> (this.request.error() == null || this.output.hasCulprit()) ? recover(ex) : Mono.error(ex));
	}

	private void beginErrorPage() {
		if (this.hookHeaders != null) {
			ledger().drop(this.hookHeaders);
			this.hookHeaders = List.of();
		}
		ErrorPages.dropStaleHeaders(this.request);
		this.request.beginErrorPage();
	}

	/**
	 * Prepares for the application's error handlers, or remembers that it is too late for
	 * them.
	 * @return what to tell them
	 */
	public Throwable failed(Throwable ex) {
		this.request.error(ex);
		if (this.transport.isCommitted()) {
			this.failureAfterCommit = ex;
		}
		else {
			this.output.restart();
			beginErrorPage();
		}
		return withStatus(ex);
	}

	/**
	 * Returns the request body for the application, or {@code null} if it can take the
	 * web server's as it is.
	 */
	public @Nullable Flux<Brigade> input() {
		return this.request.inputFilters().isUntouched() ? null
				: this.request.input().stream().onErrorMap(RequestCycle::withStatus);
	}

	/** Sends a body of the application's. */
	public Mono<Void> write(Function<BrigadeSink, Mono<Void>> body) {
		return Mono.defer(() -> {
			if (!this.innerStageReached && !this.request.isErrorPage() && this.request.status() / 100 != 2) {
				this.output.skipContentFilters();
			}
			return body.apply(this.request.output());
		})
			.onErrorResume(
					(ex) -> (ex instanceof ResponseEnd.BodyNotWantedException) ? Mono.empty() : Mono.error(failed(ex)));
	}

	/** Ends the application's response, unless that is done. */
	public Mono<Void> complete() {
		if (this.failureAfterCommit != null || this.output.hasEnded()
				|| this.output.failure() instanceof ResponseEnd.BodyNotWantedException) {
			return Mono.empty();
		}
		if (this.request.headersIn().hasElement(HttpHeaders.UPGRADE, "websocket") && !this.output.hasStarted()
				&& !this.request.isErrorPage()) {
			this.output.skipContentFilters();
		}
		boolean blankError = this.request.error() != null && this.request.status() >= 400 && !this.output.hasStarted();
		return write(
				(sink) -> sink.pass(blankError ? ErrorPages.render(this.request, null) : Brigade.of(Bucket.eos())));
	}

	/**
	 * Tells whether a filter could be holding bytes back that the client is waiting for.
	 */
	public boolean mayHoldBack() {
		return this.output.mayHoldBack();
	}

	private Mono<Void> endBody() {
		return this.request.output().end();
	}

	private Mono<Void> confirmEnd() {
		Throwable failure = this.failureAfterCommit;
		if (failure == null) {
			return Mono.empty();
		}
		this.transport.abort();
		return Mono.error(failure);
	}

	private void logAndEnd() {
		Pool pool = this.request.pool();
		Outcome outcome = Outcome.DECLINED;
		try {
			outcome = this.phases.log(this.request);
		}
		catch (RuntimeException ex) {
			reportLogFailure(ex);
		}
		finally {
			if (outcome instanceof Outcome.Later) {
				outcome.resolve()
					.timeout(LONGEST_LOGGING)
					.doFinally((signal) -> pool.destroy())
					.contextWrite(this::expose)
					.subscribe(null, this::reportLogFailure);
			}
			else {
				pool.destroy();
			}
		}
	}

	private void reportLogFailure(Throwable ex) {
		logger.error("A LogTransactionHook failed for " + this.request, ex);
	}

}
