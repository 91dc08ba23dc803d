package io.apachemod.servlet.internal;

import java.io.EOFException;
import java.io.IOException;
import java.util.Objects;
import java.util.function.Function;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.DeferredCycle;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.support.internal.net.ByteStream;
import io.apachemod.support.internal.request.ForwardedPrefix;
import io.apachemod.support.internal.request.ObservationScope;
import io.apachemod.support.internal.request.TakenHeaders;
import io.apachemod.support.internal.response.SharedBody;

/**
 * A client's request, through all its dispatches. The cycle runs once, and waits for the
 * application while the container has the request back.
 */
final class ClientTransport extends ServletTransport {

	private final @Nullable ServletObservation observation;

	private final ClientRequest client;

	private final Dispatches dispatches;

	private final ClientWatch watch = new ClientWatch(this);

	private final ProtocolSwitch protocolSwitch = new ProtocolSwitch(this);

	private boolean joining;

	private volatile Sinks.@Nullable Empty<Void> suspended;

	private @Nullable Disposable running;

	private volatile boolean ended;

	private volatile boolean closed;

	private volatile @Nullable Throwable thrown;

	private boolean watchesForEnd;

	ClientTransport(ServletApplication application, NativeExchange server, ClientRequest client,
			@Nullable FilterChain chain) {
		super(application, server, client.head(), client.connection(), client.forwarded() || server.wasForwarded());
		this.client = client;
		this.dispatches = new Dispatches(this, this.watch, chain);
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
				return waitFor(this.dispatches.join());
			}
			noteHooksFailure();
			return waitFor(this.dispatches.callApplication());
		});
	}

	/** What fails before the application is called never comes to Spring's filter. */
	private void noteHooksFailure() {
		if (this.observation != null && this.dispatches.isUnused()) {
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
			if (this.dispatches.resume(call, request, response, chain)) {
				afterCall();
			}
		}
		finally {
			this.thread.leave();
		}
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
			if (!this.watch.isAbandoned()) {
				close();
				throw ex;
			}
		}
		if (this.watch.isAbandoned() && this.suspended == null) {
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
			this.watch.betweenDispatches();
			this.dispatches.lendHeadersOnTimeOut();
		}
		Throwable thrown = this.thrown;
		this.thrown = null;
		if (thrown != null) {
			rethrow(thrown);
		}
	}

	/** Tells whether the cycle waits for a call that has gone asynchronous. */
	boolean isSuspended() {
		return this.suspended != null;
	}

	@Override
	public boolean hasLeft(boolean reading) {
		return this.watch.hasLeft(reading);
	}

	@Override
	public void left() {
		this.watch.left();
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
	void close() {
		if (this.closed) {
			return;
		}
		this.closed = true;
		this.thread.close();
		this.thread.awaitWrite();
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
			this.watch.afterWantedHooks(end, () -> waiting.tryEmitError(end));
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
		return !this.closed && !this.watch.isAbandoned() && !this.sender.hasLostClient();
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
		if (this.protocolSwitch.isDue()) {
			return this.sender.sendSwitch();
		}
		ApplicationCall call = call();
		SharedBody shared = SharedBody.of(cycle().request());
		if (shared == null) {
			return this.sender.send(brigade, status(), call == null || call.isConcluding());
		}
		if (!isCommitted()) {
			if (call != null) {
				call.response().leaveContainerToSender();
			}
			// A container reads the connection's next request only after the handler
			if (shared.isAnsweredEarly() && head().protocol().startsWith("HTTP/1")) {
				responseHeaders().setConnection("close");
			}
		}
		return this.sender.sendAside(brigade, status(), shared.isAnsweredEarly());
	}

	@Override
	public boolean canUpgrade() {
		return this.server.canUpgrade();
	}

	@Override
	public Mono<Void> upgrade(Mono<Void> head, Function<ByteStream, Mono<Void>> protocol) {
		return this.protocolSwitch.after(head, protocol);
	}

	@Override
	public boolean isCommitted() {
		return this.sender.hasBegun();
	}

	@Override
	public Mono<Void> abort() {
		return this.sender.abort();
	}

}
