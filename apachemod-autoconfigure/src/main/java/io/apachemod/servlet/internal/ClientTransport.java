package io.apachemod.servlet.internal;

import java.io.EOFException;
import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;

import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterChain;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.core.scheduler.Schedulers;
import reactor.util.context.Context;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.DeferredCycle;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.pool.Pool;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.request.InitialAttributes;
import io.apachemod.support.internal.net.ByteStream;
import io.apachemod.support.internal.request.ForwardedPrefix;
import io.apachemod.support.internal.request.ObservationScope;
import io.apachemod.support.internal.request.TakenHeaders;

/**
 * A client's request, through all its dispatches. The cycle runs once, and waits for the
 * application while the container has the request back.
 */
final class ClientTransport extends ServletTransport {

	private static final long IDLE_PROBE_SECONDS = 2;

	private final @Nullable ServletObservation observation;

	private final ClientRequest client;

	/** What the container has chosen for the client's URL; it can run only once. */
	private @Nullable FilterChain chain;

	private final InitialAttributes attributes;

	private boolean joining;

	private volatile Sinks.@Nullable Empty<Void> suspended;

	private @Nullable Disposable running;

	private volatile boolean ended;

	private volatile boolean closed;

	private volatile boolean abandoned;

	private volatile @Nullable Throwable thrown;

	private boolean watchesForEnd;

	private volatile boolean headersLent;

	private volatile boolean upgrading;

	ClientTransport(ServletApplication application, NativeExchange server, ClientRequest client,
			@Nullable FilterChain chain) {
		super(application, server, client.head(), client.connection(), client.forwarded() || server.wasForwarded());
		this.chain = chain;
		this.client = client;
		this.attributes = new InitialAttributes(server.request());
		this.observation = ServletObservation.of(server.request());
	}

	/** Takes the first dispatch. */
	void serve() throws IOException, ServletException {
		this.thread.enter();
		try {
			run(this.application.engine().begin(this));
			settle();
		}
		finally {
			this.thread.leave();
		}
	}

	/**
	 * Runs the cycle up to the application, which is running already. The cycle waits for
	 * it until {@link #afterJoinedDispatch}.
	 */
	ApplicationCall join(DeferredCycle deferred, HttpServletRequest request, HttpServletResponse response) {
		this.joining = true;
		this.thread.enter();
		try {
			run(deferred.begin(this));
		}
		finally {
			this.thread.leave();
		}
		ApplicationCall call = Objects.requireNonNull(call(), "The phases have not led to the application");
		call.join(request, response);
		return call;
	}

	void afterJoinedDispatch(@Nullable Throwable thrown) throws IOException, ServletException {
		this.thread.enter();
		try {
			Objects.requireNonNull(call()).afterDispatch(thrown);
			afterCall();
		}
		finally {
			this.thread.leave();
		}
	}

	private void run(RequestCycle cycle) {
		cycle(cycle);
		register();
		this.client.pool().set(cycle.request().pool());
		TakenHeaders.note(cycle.request(), this.client.taken());
		if (!head().basePath().equals(this.server.request().getContextPath())) {
			ForwardedPrefix.mark(cycle.request());
		}
		if (this.observation != null) {
			this.observation.attachTo(cycle.request());
		}
		Mono<Void> run = cycle.run(ObservationScope.addTo(Context.empty(), cycle.request()));
		if (Step.isDone(run)) {
			this.ended = true;
		}
		else {
			this.running = run.subscribe(null, this::end, () -> end(null));
		}
	}

	private void end(@Nullable Throwable failure) {
		if (this.thrown == null) {
			this.thrown = failure;
		}
		this.ended = true;
		this.thread.wake();
	}

	@Override
	public Mono<Void> callApplication(RequestCycle cycle) {
		return this.thread.run(() -> {
			if (this.joining) {
				this.joining = false;
				this.attributes.markLate(this.application.observationName());
				return waitFor(newCall(false));
			}
			noteHooksFailure();
			FilterChain chain = this.chain;
			this.chain = null;
			this.attributes.restore();
			ApplicationCall call;
			if (chain != null && cycle.applicationPath().equals(head().rawPath())) {
				call = newCall(false);
				call.begin(this.server.request(), chain);
			}
			else {
				call = dispatchAnew();
			}
			return waitFor(call);
		});
	}

	/** What fails before the application is called never comes to Spring's filter. */
	private void noteHooksFailure() {
		if (this.observation != null && this.chain != null) {
			this.observation.failed(cycle().request().error());
		}
	}

	private synchronized Mono<Void> waitFor(ApplicationCall call) {
		takeFailure(call);
		if (call.state() == ApplicationCall.State.DONE) {
			return Mono.empty();
		}
		Sinks.Empty<Void> done = Sinks.empty();
		this.suspended = done;
		return done.asMono();
	}

	private void takeFailure(ApplicationCall call) {
		Throwable thrown = call.failure().takeForContainer();
		if (thrown != null) {
			this.thrown = thrown;
		}
		if (this.observation != null) {
			this.observation.failed(call.failure().documented());
		}
	}

	@Override
	void resume(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
			throws IOException, ServletException {
		ApplicationCall call = call();
		if (this.ended || call == null) {
			chain.doFilter(request, response);
			return;
		}
		this.thread.enter();
		try {
			if (this.headersLent) {
				this.headersLent = false;
				this.containerHeaders.takeBack();
				cycle().endHandlerHeaders();
				this.containerHeaders.collect();
			}
			HandlerWait late = call.lateHooks();
			if (request.getDispatcherType() == DispatcherType.ERROR) {
				if (late != null && !isOpen() && cycle().goesOnWithoutClient()) {
					return;
				}
				if (late != null) {
					late.cancel();
					call.resumeAfter(late);
				}
				dispatchError(call, request, chain);
			}
			else if (late != null) {
				afterLateHooks(call, late, request, response);
			}
			else {
				call.dispatch(request, response, chain);
			}
			afterCall();
		}
		finally {
			this.thread.leave();
		}
	}

	/**
	 * Most web filters pass an asynchronous dispatch by, so a servlet would run without
	 * their thread-locals. It gets a whole call of its own.
	 */
	private void afterLateHooks(ApplicationCall call, HandlerWait hooks, HttpServletRequest request,
			HttpServletResponse response) {
		call.resumeAfter(hooks);
		if (hooks.hasDeclined()) {
			this.attributes.restore();
			ApplicationCall again = newCall(false);
			again.repeat(call);
			dispatchAnew(again);
		}
		else {
			call.dispatch(request, response, (same, also) -> hooks.awaitEnd());
		}
	}

	private void dispatchError(ApplicationCall failed, HttpServletRequest request, FilterChain chain) {
		int status = (request.getAttribute(RequestDispatcher.ERROR_STATUS_CODE) instanceof Integer code) ? code
				: this.server.response().getStatus();
		if (failed.state() == ApplicationCall.State.RUNNING) {
			failed.giveUp(status, (Throwable) request.getAttribute(RequestDispatcher.ERROR_EXCEPTION));
			if (failed.state() == ApplicationCall.State.DONE) {
				return;
			}
		}
		else {
			this.containerHeaders.takeBack();
		}
		cycle().request().status(status);
		newCall(true).begin(request, chain);
	}

	@Override
	void afterCall() throws IOException, ServletException {
		ApplicationCall call = call();
		Sinks.Empty<Void> done = null;
		synchronized (this) {
			if (call != null) {
				takeFailure(call);
			}
			if (this.suspended == null) {
				// It is still in its first dispatch, which sees to the rest
				return;
			}
			if (call != null && call.state() == ApplicationCall.State.DONE) {
				done = this.suspended;
				this.suspended = null;
			}
		}
		if (done != null) {
			done.tryEmitEmpty();
		}
		settle();
	}

	/** Waits until the request has ended, or is the container's again. */
	private void settle() throws IOException, ServletException {
		try {
			this.thread.workUntil(() -> this.ended || this.suspended != null);
		}
		catch (IOException ex) {
			if (!this.abandoned) {
				close();
				throw ex;
			}
		}
		if (this.abandoned && this.suspended == null) {
			breakOff();
			return;
		}
		if (this.ended) {
			close();
			this.thread.awaitReads();
		}
		else if (!this.watchesForEnd) {
			this.watchesForEnd = true;
			this.server.onEnd(this::close);
			watchIdleStream();
			if (this.server.request().isAsyncStarted()) {
				this.server.request().getAsyncContext().addListener(new HeaderLender());
			}
		}
		Throwable thrown = this.thrown;
		this.thrown = null;
		if (thrown != null) {
			rethrow(thrown);
		}
	}

	/**
	 * Between dispatches no thread waits, and a stream may have nothing to write. Until
	 * the response begins, it is left to the request's time-out, if there is one.
	 */
	private void watchIdleStream() {
		Pool pool = cycle().request().pool();
		HttpServletRequest request = this.server.request();
		long timeOut = System.nanoTime()
				+ TimeUnit.MILLISECONDS.toNanos(request.isAsyncStarted() ? request.getAsyncContext().getTimeout() : 0);
		Runnable probe = () -> {
			if (isCommitted() || this.abandoned || System.nanoTime() - timeOut > 0) {
				// After an error, Tomcat may reuse a request with no word of its end
				Runnable work = this.abandoned ? this::close : this.thread::probe;
				pool.blocking(Executors.callable(work)).onErrorComplete().subscribe();
			}
		};
		pool.ifAlive(() -> pool.onEnd(Schedulers.parallel()
			.schedulePeriodically(probe, IDLE_PROBE_SECONDS, IDLE_PROBE_SECONDS, TimeUnit.SECONDS)::dispose));
	}

	@Override
	public boolean hasLeft(boolean reading) {
		ApplicationCall call = call();
		boolean withHooks = this.suspended == null || (call != null && call.lateHooks() != null);
		boolean onlyReader = !reading && withHooks && (call == null || !call.mayReadBody());
		return this.sender.hasLostClient() || this.server.hasClientLeft(onlyReader);
	}

	@Override
	public void left() {
		// No dispatch can end a recycled request, so there is nothing to wait for
		if (!this.server.isRecycled() && cycle().goesOnWithoutClient()) {
			return;
		}
		this.abandoned = true;
		this.thread.close(() -> {
			if (this.suspended != null) {
				this.server.failAsync();
			}
		});
	}

	/** A client that has only stopped sending must not be told that all went well. */
	private void breakOff() {
		if (!this.closed) {
			close();
			this.server.abort(false);
			this.thread.awaitReads();
		}
	}

	private static void rethrow(Throwable ex) throws IOException, ServletException {
		if (ex instanceof IOException io) {
			throw io;
		}
		if (ex instanceof RuntimeException runtime) {
			throw runtime;
		}
		if (ex instanceof Error error) {
			throw error;
		}
		throw (ex instanceof ServletException servlet) ? servlet : new ServletException(ex);
	}

	/** From here on the container may use its request and response for another client. */
	private void close() {
		if (this.closed) {
			return;
		}
		this.closed = true;
		this.thread.close();
		noteHooksFailure();
		if (this.observation != null) {
			this.observation.restoreRoute();
		}
		if (this.ended) {
			return;
		}
		Sinks.Empty<Void> waiting = this.suspended;
		if (waiting != null) {
			EOFException end = new EOFException("The container has ended the request");
			ApplicationCall call = call();
			HandlerWait late = (call != null) ? call.lateHooks() : null;
			if (late != null && !this.abandoned && cycle().goesOnWithoutClient()) {
				this.sender.fail(end);
				late.whenDone(() -> waiting.tryEmitError(end));
			}
			else {
				waiting.tryEmitError(end);
			}
		}
		else if (this.running != null) {
			this.running.dispose();
		}
	}

	@Override
	boolean leavesToContainer(int status, @Nullable Throwable ex) {
		// The container's own page would pass by the filters and the rules
		return this.server.hasErrorPage(status, ex) || !this.application.engine().hasSettings();
	}

	@Override
	public Mono<Brigade> receive() {
		return this.bodySource.next();
	}

	@Override
	public boolean isOpen() {
		return !this.closed && !this.abandoned && !this.sender.hasLostClient();
	}

	@Override
	public void reset() {
		if (this.observation != null) {
			this.observation.redirected(status());
		}
		super.reset();
	}

	@Override
	public @Nullable String route() {
		return (this.observation != null) ? this.observation.route() : null;
	}

	@Override
	public void route(String route) {
		if (this.observation != null) {
			this.observation.route(route);
		}
	}

	@Override
	public boolean expectsTrailers() {
		return isOpen() && head().protocol().startsWith("HTTP/1") && this.server.response().getTrailerFields() != null;
	}

	@Override
	public Mono<Void> send(Brigade brigade) {
		if (this.upgrading && status() == HttpServletResponse.SC_SWITCHING_PROTOCOLS) {
			return this.sender.sendSwitch();
		}
		ApplicationCall call = call();
		return this.sender.send(brigade, status(), call == null || call.isConcluding());
	}

	@Override
	public boolean canUpgrade() {
		return this.server.canUpgrade();
	}

	@Override
	public Mono<Void> upgrade(Mono<Void> head, Function<ByteStream, Mono<Void>> protocol) {
		this.upgrading = true;
		return head.then(Mono.defer(() -> this.thread.run(() -> {
			protocol.apply(this.server.upgrade(connection().pool())).subscribe();
			return Mono.empty();
		})));
	}

	@Override
	public boolean isCommitted() {
		return this.sender.hasBegun();
	}

	@Override
	public Mono<Void> abort() {
		return this.sender.abort();
	}

	/** What a container makes of a time-out by itself keeps the application's headers. */
	private final class HeaderLender implements AsyncListener {

		@Override
		public void onTimeout(AsyncEvent event) {
			if (isOpen() && !isCommitted()) {
				ClientTransport.this.containerHeaders.lend();
				ClientTransport.this.headersLent = true;
			}
		}

		@Override
		public void onStartAsync(AsyncEvent event) {
			event.getAsyncContext().addListener(this);
		}

		@Override
		public void onError(AsyncEvent event) {
		}

		@Override
		public void onComplete(AsyncEvent event) {
		}

	}

}
