package io.apachemod.engine.internal.cycle;

import java.nio.file.attribute.BasicFileAttributes;
import java.util.function.BooleanSupplier;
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
import io.apachemod.bucket.internal.Step;
import io.apachemod.config.Scope;
import io.apachemod.config.Setting;
import io.apachemod.engine.internal.chain.HandlerHeaderTracker;
import io.apachemod.engine.internal.chain.ModuleErrorException;
import io.apachemod.engine.internal.chain.OutputChain;
import io.apachemod.engine.internal.phase.Phases;
import io.apachemod.engine.internal.record.RequestActions;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.engine.internal.record.UnnormalisedPath;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.expr.Escapes;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.ApplicationUpstream;
import io.apachemod.support.internal.request.ClientsOwn;
import io.apachemod.support.internal.request.ObservationScope;
import io.apachemod.support.internal.response.RepeatHandlersException;

/**
 * The way of one request, from top to bottom: the outer stage, the application's web
 * filters, the inner stage, and the answer.
 * <p>
 * An internal redirect unwinds to the outer stage and starts again there, so the
 * application's web filters see the new URL.
 */
public final class DefaultRequestCycle implements RequestCycle, RequestActions {

	public static final Setting<Integer> RECURSION_LIMIT = Setting.integer("limit-internal-recursion", 10, 1, 100)
		.directive("LimitInternalRecursion")
		.in(Scope.SERVER, Scope.VIRTUAL_HOST)
		.help("Most internal redirects of a request, and how deep subrequests nest.");

	private static final Log logger = LogFactory.getLog(DefaultRequestCycle.class);

	private final Transport transport;

	private final Phases phases;

	/** Begins a request of its own, under the configuration that is current by then. */
	private final Function<Transport, DefaultRequestCycle> newRequests;

	private final ClientDisconnectGuard disconnectGuard;

	private final RequestRecord request;

	private final HandlerHeaderTracker headerTracker;

	private final ErrorResponder errors;

	private final FailureRecovery recovery;

	private final ApplicationOutput applicationOutput;

	/** Known ahead of any subscription only for a client's own request. */
	private @Nullable Context context;

	private int redirects;

	/**
	 * @param record makes the request's record, which turns to this cycle for its actions
	 */
	public DefaultRequestCycle(Transport transport, Phases phases, Function<Transport, DefaultRequestCycle> newRequests,
			Function<RequestActions, RequestRecord> record) {
		this(transport, phases, newRequests, new ClientDisconnectGuard(), record);
	}

	private DefaultRequestCycle(Transport transport, Phases phases,
			Function<Transport, DefaultRequestCycle> newRequests, ClientDisconnectGuard disconnectGuard,
			Function<RequestActions, RequestRecord> record) {
		this.transport = transport;
		this.phases = phases;
		this.newRequests = newRequests;
		this.disconnectGuard = disconnectGuard;
		this.request = record.apply(this);
		this.headerTracker = this.request.headerTracker();
		this.errors = new ErrorResponder(this.request, this.headerTracker, phases);
		this.recovery = new FailureRecovery(this.request, transport, this.errors);
		this.applicationOutput = new ApplicationOutput(this.request, transport, this.recovery);
	}

	@Override
	public RequestRecord request() {
		return this.request;
	}

	private OutputChain output() {
		return this.request.outputFilters();
	}

	@Override
	public Mono<Void> run(Context outer) {
		Context context = expose(outer);
		this.context = context;
		return this.disconnectGuard.guard(serve(this::prepare), context, this.request.pool(),
				() -> this.phases.logAndEnd(this.request, this::expose));
	}

	private Outcome prepare() {
		try {
			this.request.normalisePath();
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
		return ObservationScope.call(this.request, () -> this.phases.prepare(this.request));
	}

	private Context expose(Context context) {
		return context.put(Request.class, this.request).put(Pool.class, this.request.pool());
	}

	private Mono<Void> serve(Supplier<Outcome> outerPhases) {
		return Step.inTurn(this.recovery.around(() -> answer(outerPhases.get(), this::enterApplication)),
				() -> (output().overridden() == 0) ? redirectOrEnd()
						: Step.inTurn(this.recovery.around(this.errors::sendOverride), this::redirectOrEnd));
	}

	private Mono<Void> redirectOrEnd() {
		String target = this.request.takeRedirect();
		Throwable failure = (target != null && this.transport.isCommitted())
				? new IllegalStateException("An internal redirect came after the response had begun")
				: this.recovery.failureAfterCommit();
		if (failure != null) {
			// Once the client has left, nobody listens, and Reactor would log the error
			// as dropped
			return this.transport.abort()
				.then(Mono.defer(() -> this.recovery.hasLostClient() ? Mono.empty() : Mono.error(failure)));
		}
		return (target == null) ? Mono.empty() : serve(() -> redirect(target));
	}

	private Outcome redirect(String target) {
		int limit = this.request.config().get(RECURSION_LIMIT);
		if (++this.redirects > limit) {
			this.errors.noMoreDocuments();
			throw new IllegalStateException(
					"More than " + limit + " internal redirects; the last was to " + Escapes.unsafe(target));
		}
		int status = this.errors.documentStatus();
		HttpMethod method = this.request.method();
		this.request.redirect(target, (status != 0) ? HttpMethod.GET : method);
		this.request.status((status != 0) ? status : 200);
		if (status != 0) {
			this.request.env().set("REDIRECT_REQUEST_METHOD", method.name());
			RequestHead.makeUnconditional(this.request.headersIn());
			output().keepStatus(status);
		}
		this.errors.leaveApplication();
		this.applicationOutput.innerStageReached(false);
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
		if (ApplicationUpstream.isFront(this.request.config()) && mappedPath() == null) {
			return this.transport.onEventLoop(this::answerWithoutApplication);
		}
		this.request.settleSentPath(() -> this.phases.hasRules(this.request),
				() -> this.phases.hasUsersHandlers(this.request));
		try {
			Mono<Void> application = this.transport.callApplication(this);
			return (this.context != null) ? Step.begin(application, this.context) : application;
		}
		catch (Error ex) {
			// After a phase that had to wait, the server would never hear of it
			throw new ModuleErrorException(ex);
		}
	}

	/** What a front file has not sent to the application meets none of its filters. */
	private Mono<Void> answerWithoutApplication() {
		BasicFileAttributes file = this.request.fileInfo();
		Outcome nothing = Outcome.status((file != null && file.isDirectory()) ? 403 : 404);
		Mono<Void> handled = handle(() -> answer(nothing, Mono::empty));
		return (this.context != null) ? Step.begin(handled, this.context) : handled;
	}

	/** Returns where in the application a front file has sent the request, if it has. */
	private @Nullable String mappedPath() {
		ApplicationTarget target = ApplicationTarget.of(this.request);
		return (target != null) ? target.pathBelow(this.transport.head().basePath()) : null;
	}

	@Override
	public String applicationPath() {
		String mapped = mappedPath();
		return (mapped != null) ? mapped : this.request.pathForFilters();
	}

	@Override
	public @Nullable String applicationQuery() {
		ApplicationTarget target = ApplicationTarget.of(this.request);
		return (target != null) ? target.query() : this.request.query();
	}

	@Override
	public void adopt(HttpMethod method, String basePath, String rawPath, @Nullable String query, HttpHeaders headers) {
		this.request.adopt(method, basePath, rawPath, query, headers);
	}

	@Override
	public Mono<Void> handle(Supplier<Mono<Void>> controllers) {
		this.applicationOutput.innerStageReached(true);
		if (this.request.sentPathReaches(UnnormalisedPath.Reach.WEB_FILTERS)) {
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
			.onErrorResume((ex) -> !(ex instanceof RepeatHandlersException),
					(ex) -> this.recovery.recover(ex).then(Mono.empty()))
			.flatMap((declined) -> this.transport.onEventLoop(() -> callControllers(controllers)))
			.onErrorResume(RepeatHandlersException.class, (ex) -> {
				this.errors.dropResponse();
				return handle(controllers);
			});
	}

	private boolean isLeftToControllers(Outcome outcome) {
		return outcome == Outcome.DECLINED && !this.request.isRedirecting();
	}

	private Mono<Void> callControllers(Supplier<Mono<Void>> controllers) {
		this.request.onTrial(false);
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
			this.request.onTrial(false);
			output().giveUp();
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

	@Override
	public Mono<Void> handleFailure(Throwable ex) {
		return this.recovery.ofApplication(ex);
	}

	@Override
	public @Nullable Flux<Brigade> input() {
		return this.request.inputFilters().isUntouched() ? null
				: this.request.input().stream().onErrorMap(ErrorResponder::withStatus);
	}

	@Override
	public void beginHandlerHeaders() {
		this.headerTracker.handlerTurn();
	}

	@Override
	public void endHandlerHeaders() {
		this.headerTracker.outerTurn();
	}

	@Override
	public Mono<Void> write(Function<BrigadeSink, Mono<Void>> body) {
		return this.applicationOutput.write(body);
	}

	@Override
	public Mono<Void> complete() {
		return this.applicationOutput.complete();
	}

	@Override
	public boolean mayHoldBack() {
		return output().mayHoldBack();
	}

	@Override
	public boolean goesOnWithoutClient() {
		return this.disconnectGuard.goesOnAlone(this.request.pool());
	}

	@Override
	public void insertFilters(RequestRecord request) {
		this.phases.insertFilters(request);
	}

	@Override
	public boolean overrides(int status) {
		return this.errors.overrides(status);
	}

	@Override
	public void outlastClient(BooleanSupplier wanted) {
		this.disconnectGuard.outlast(wanted);
	}

	@Override
	public void repeatInBackground(Consumer<Request> setUp) {
		RequestHead head = this.transport.head();
		this.newRequests.apply(this.transport.forSubrequest(head.asPlainGet(), (brigade) -> Mono.empty()))
			.runInBackground(setUp);
	}

	private void runInBackground(Consumer<Request> setUp) {
		this.recovery.needsNoClient();
		ClientsOwn.markRepeated(this.request);
		serve(() -> {
			setUp.accept(this.request);
			return prepare();
		}).timeout(ClientDisconnectGuard.aloneTooLong(this.request.pool()))
			.doFinally((signal) -> this.request.pool().destroy())
			.contextWrite(this::expose)
			.subscribe(null, (ex) -> logger.warn("Failed to repeat " + this.request + " in the background: " + ex));
	}

	@Override
	public Mono<Subrequest> lookUp(RequestRecord main, String uri, boolean asClients) {
		int limit = main.config().get(RECURSION_LIMIT);
		int depth = 0;
		for (Request outer = main; outer != null; outer = outer.main()) {
			Assert.state(++depth <= limit, () -> "Subrequests are nested more than " + limit + " deep");
		}
		return DefaultSubrequest.lookUp(main, (sink) -> {
			Transport inner = this.transport.forSubrequest(main.subrequestHead(uri), sink);
			return new DefaultRequestCycle(inner, this.phases, this.newRequests, this.disconnectGuard,
					(actions) -> main.subrequest(inner, actions, asClients));
		});
	}

	/** Runs a subrequest through fixups. A refusal becomes its status. */
	Mono<Void> prepareSubrequest() {
		return Mono.defer(() -> this.phases.prepare(this.request).resolve())
			.onErrorResume(ResponseStatusException.class, (ex) -> Mono.just(Outcome.status(ex.getStatusCode().value())))
			.ofType(Outcome.Status.class)
			.doOnNext((refusal) -> this.request.status(refusal.code()))
			.then()
			.contextWrite(this::expose);
	}

	Mono<Void> runSubrequest() {
		Mono<Void> run = (this.request.status() != 200) ? Mono.empty() : serve(() -> Outcome.DECLINED);
		return run.doFinally((signal) -> this.request.pool().destroy()).contextWrite(this::expose);
	}

}
