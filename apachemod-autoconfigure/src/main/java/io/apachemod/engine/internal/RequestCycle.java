package io.apachemod.engine.internal;

import java.util.function.Consumer;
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
import org.springframework.util.Assert;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * The way of one request: the outer stage in {@link #run}, the inner stage in
 * {@link #handle}, and the end. The other public methods are how the application's side
 * reaches the chains.
 * <p>
 * An internal redirect unwinds to the outer stage and starts again there, so the
 * application's web filters see the new URL.
 */
public final class RequestCycle {

	private static final Log logger = LogFactory.getLog(RequestCycle.class);

	private final RequestRecord request;

	private final Phases phases;

	private final Transport transport;

	private final ErrorPath errors;

	private final Recovery recovery;

	/** Known ahead of any subscription only for a client's own request. */
	private @Nullable Context context;

	private int redirects;

	private boolean innerStageReached;

	RequestCycle(RequestRecord request) {
		this.request = request;
		this.phases = request.scope.phases();
		this.transport = request.scope.transport();
		this.errors = new ErrorPath(request);
		this.recovery = new Recovery(request, this.errors);
	}

	public Request request() {
		return this.request;
	}

	public HeaderLedger ledger() {
		return this.request.ledger();
	}

	private OutputChain output() {
		return this.request.outputFilters();
	}

	/**
	 * Serves the request. It fails only where the response is committed and cannot be
	 * finished, so that the server breaks the connection. The work begins at once, so the
	 * caller subscribes at once.
	 */
	public Mono<Void> run(Context outer) {
		Context context = expose(outer);
		this.context = context;
		return this.request.scope.departure()
			.guard(serve(this::prepare), context, this.request.pool(),
					() -> this.phases.logAndEnd(this.request, this::expose));
	}

	void runInBackground(Consumer<Request> setUp) {
		this.recovery.needsNoClient();
		serve(() -> {
			setUp.accept(this.request);
			return prepare();
		}).timeout(Departure.LONGEST_ALONE)
			.doFinally((signal) -> this.request.pool().destroy())
			.contextWrite(this::expose)
			.subscribe(null, (ex) -> logger.warn("Failed to repeat " + this.request + " in the background: " + ex));
	}

	private Outcome prepare() {
		String sent = this.transport.head().rawPath();
		Mapping mapping = this.request.mapping;
		try {
			mapping.path = UrlPath.parse(sent);
			mapping.sent = SentPath.of(sent, mapping.path);
		}
		catch (ResponseStatusException noNormalForm) {
			// With no rule to read the path, it is for the application to judge
			if (this.phases.hasRules(this.request)) {
				throw noNormalForm;
			}
		}
		Mono<Void> framing = this.transport.awaitFraming();
		return Step.isDone(framing) ? runOuterPhases()
				: Outcome.later(framing.thenReturn(Outcome.DECLINED)).then((known) -> runOuterPhases());
	}

	private Outcome runOuterPhases() {
		return this.transport.observed(() -> this.phases.prepare(this.request));
	}

	/** Runs a subrequest through fixups. A refusal becomes its status. */
	Mono<Void> lookUp() {
		return Mono.defer(() -> this.phases.prepare(this.request).resolve())
			.onErrorResume(ResponseStatusException.class, (ex) -> Mono.just(Outcome.status(ex.getStatusCode().value())))
			.ofType(Outcome.Status.class)
			.doOnNext((refusal) -> this.request.status(refusal.code()))
			.then()
			.contextWrite(this::expose);
	}

	Mono<Void> runLookedUp() {
		Mono<Void> run = (this.request.status() != 200) ? Mono.empty() : serve(() -> Outcome.DECLINED);
		return run.doFinally((signal) -> this.request.pool().destroy()).contextWrite(this::expose);
	}

	private Context expose(Context context) {
		return context.put(Request.class, this.request).put(Pool.class, this.request.pool());
	}

	private Mono<Void> serve(Supplier<Outcome> outerPhases) {
		return Step.inTurn(this.recovery.around(() -> answer(outerPhases.get(), this::enterApplication)),
				this::redirectOrEnd);
	}

	private Mono<Void> redirectOrEnd() {
		String target = this.request.mapping.redirect;
		Throwable failure = (target != null && this.transport.isCommitted())
				? new IllegalStateException("An internal redirect came after the response had begun")
				: this.recovery.failureAfterCommit();
		if (failure != null) {
			this.transport.abort();
			// Once the client has left, nobody listens, and Reactor would log the error
			// as dropped
			return this.recovery.hasLostClient() ? Mono.empty() : Mono.error(failure);
		}
		return (target == null) ? Mono.empty() : serve(() -> redirect(target));
	}

	private Outcome redirect(String target) {
		this.request.mapping.redirect = null;
		int limit = this.request.config().get(Engine.RECURSION_LIMIT);
		if (++this.redirects > limit) {
			this.errors.noMoreDocuments();
			throw new IllegalStateException(
					"More than " + limit + " internal redirects; the last was to " + Escapes.unsafe(target));
		}
		int status = this.errors.documentStatus();
		HttpMethod method = this.request.method();
		this.request.redirect(this.request.mapping.resolve(target, (status != 0) ? HttpMethod.GET : method,
				this.request.server().config()));
		this.request.status((status != 0) ? status : 200);
		if (status != 0) {
			this.request.env().set("REDIRECT_REQUEST_METHOD", method.name());
			RequestHead.makeUnconditional(this.request.headersIn());
			output().keepStatus(status);
		}
		this.errors.leaveApplication();
		this.innerStageReached = false;
		return this.phases.prepare(this.request);
	}

	private Mono<Void> enterApplication() {
		output().insert();
		if (this.errors.documentStatus() != 0) {
			return callApplication();
		}
		this.request.inputFilters().open();
		return Step.inTurn(this.request.inputFilters().measure(), this::callApplication);
	}

	private Mono<Void> callApplication() {
		this.errors.enterApplication();
		SentPath sent = this.request.mapping.sent;
		if (sent != null) {
			sent.settle(this.request, this.phases, this.request.scope.server());
		}
		try {
			Mono<Void> application = this.transport.callApplication(this);
			return (this.context != null) ? Step.begin(application, this.context) : application;
		}
		catch (Error ex) {
			// After a phase that had to wait, the server would never hear of it
			throw new ModuleErrorException(ex);
		}
	}

	/** Returns the path that the application's web filters get, still encoded. */
	public String applicationPath() {
		return this.request.mapping.pathForFilters();
	}

	/** Takes over what the application's web filters have changed in the request. */
	public void adopt(HttpMethod method, String basePath, String rawPath, @Nullable String query, HttpHeaders headers) {
		this.request.adopt(method, basePath, rawPath, query, headers);
	}

	/** Runs the handler hooks, and the controllers if all decline. */
	public Mono<Void> handle(Supplier<Mono<Void>> controllers) {
		this.innerStageReached = true;
		if (this.request.mapping.sentPathReaches(SentPath.Reach.WEB_FILTERS)) {
			this.request.startAgainInNormalForm();
			return Mono.empty();
		}
		Outcome outcome;
		try {
			outcome = this.phases.handle(this.request);
		}
		catch (RuntimeException ex) {
			return this.recovery.recover(ex);
		}
		if (isLeftToControllers(outcome)) {
			return callControllers(controllers);
		}
		Mono<Outcome> pending = Step.take(outcome.resolve());
		Outcome known = Step.valueOf(pending);
		if (known != null && !isLeftToControllers(known)) {
			return this.recovery.around(() -> answer(known, Mono::empty));
		}
		// What the controllers throw is for the application's error handlers
		return pending
			.flatMap((answer) -> isLeftToControllers(answer) ? Mono.just(answer)
					: answer(answer, Mono::empty).then(Mono.<Outcome>empty()))
			.onErrorResume((ex) -> this.recovery.recover(ex).then(Mono.empty()))
			.flatMap((declined) -> this.transport.onEventLoop(() -> callControllers(controllers)));
	}

	private boolean isLeftToControllers(Outcome outcome) {
		return outcome == Outcome.DECLINED && !this.request.isRedirecting();
	}

	private Mono<Void> callControllers(Supplier<Mono<Void>> controllers) {
		this.request.mapping.onTrial = false;
		if (this.errors.documentStatus() == 403) {
			// Spring takes a 403 for a refusal by CORS, and calls no controller. The
			// output chain puts it back
			this.request.status(200);
		}
		return controllers.get();
	}

	private Mono<Void> answer(Outcome outcome, Supplier<Mono<Void>> ifDeclined) {
		if (outcome instanceof Outcome.Later) {
			return Step.after(outcome.resolve(), (pending) -> {
				Outcome known = Step.valueOf(pending);
				return (known != null) ? answer(known, ifDeclined)
						: pending.flatMap((late) -> answer(late, ifDeclined));
			});
		}
		if (outcome instanceof Outcome.Status status) {
			this.request.mapping.onTrial = false;
			output().attempt().giveUp();
			Assert.state(!this.transport.isCommitted(),
					() -> "A hook answered " + status.code() + " after the response had begun");
			return Step.inTurn(this.request.inputFilters().discardUnread(status.code()),
					() -> this.errors.send(status.code(), null, HttpHeaders.EMPTY));
		}
		if (this.request.isRedirecting()) {
			return Mono.empty();
		}
		return (outcome == Outcome.DECLINED) ? ifDeclined.get() : this.request.output().end();
	}

	/**
	 * Answers an exception of the application's with an error document, or fails with
	 * what its own error handlers are to get.
	 */
	public Mono<Void> handleFailure(Throwable ex) {
		return this.recovery.ofApplication(ex);
	}

	/**
	 * Returns the request body for the application, or {@code null} if it can take the
	 * web server's as it is.
	 */
	public @Nullable Flux<Brigade> input() {
		return this.request.inputFilters().isUntouched() ? null
				: this.request.input().stream().onErrorMap(ErrorPath::withStatus);
	}

	/** Sends a body of the application's. */
	public Mono<Void> write(Function<BrigadeSink, Mono<Void>> body) {
		Mono<Void> written = Step.of(() -> {
			this.recovery.failIfCancelled();
			Throwable failure = this.recovery.failureAfterCommit();
			if (failure != null) {
				return Mono.error(failure);
			}
			if (!this.innerStageReached && !this.request.isErrorPage() && this.request.status() / 100 != 2) {
				output().skipContentFilters();
			}
			return body.apply(this.request.output());
		});
		return Step.after(written, (rest) -> Step.isDone(rest) ? rest : this.recovery.watch(rest));
	}

	/** Ends the application's response, unless that is done. */
	public Mono<Void> complete() {
		if (this.recovery.wasWriteCancelled() && this.request.status() < 300 && !this.transport.isCommitted()) {
			this.request.status(500);
		}
		this.recovery.failIfCancelled();
		if (this.recovery.failureAfterCommit() != null || this.request.isRedirecting() || output().hasEnded()
				|| output().failure() instanceof ResponseEnd.BodyNotWantedException) {
			return Mono.empty();
		}
		if (this.request.headersIn().hasElement(HttpHeaders.UPGRADE, "websocket") && !output().hasStarted()
				&& !this.request.isErrorPage()) {
			output().skipContentFilters();
		}
		boolean blankError = this.request.isErrorPage() && this.request.status() >= 400 && !output().hasStarted();
		return write(
				(sink) -> sink.pass(blankError ? ErrorPages.render(this.request, null) : Brigade.of(Bucket.eos())));
	}

	/**
	 * Tells whether a filter could be holding bytes back that the client is waiting for.
	 */
	public boolean mayHoldBack() {
		return output().mayHoldBack();
	}

}
