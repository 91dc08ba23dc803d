package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.Objects;
import java.util.concurrent.TimeoutException;
import java.util.function.Function;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.web.filter.OncePerRequestFilter;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.detached.DetachedRequest;
import io.apachemod.servlet.internal.detached.DetachedResponse;
import io.apachemod.support.internal.request.ForwardedPrefix;
import io.apachemod.support.internal.request.ObservationScope;

/**
 * A subrequest, or a revalidation in the background. It runs in a thread of its own,
 * since the filters that it passes clear the thread-locals of whoever is waiting for it.
 */
final class DetachedTransport extends ServletTransport {

	private final ServletTransport parent;

	private final DetachedRequest request;

	private final BrigadeSink sink;

	private volatile boolean subrequest;

	private volatile boolean committed;

	private volatile @Nullable String route;

	private DetachedTransport(ServletTransport parent, DetachedRequest request, RequestHead head, BrigadeSink sink) {
		super(parent.application, new NativeExchange(request, new DetachedResponse(request)), head, parent.connection(),
				parent.isForwarded());
		this.parent = parent;
		this.request = request;
		this.sink = sink;
	}

	static Transport of(ServletTransport parent, RequestHead head, BrigadeSink sink) {
		return new DetachedTransport(parent, new DetachedRequest(head, parent.connection(),
				parent.application.container(), parent.isOpen() ? parent.server.request().getSession(false) : null),
				head, sink);
	}

	ServletTransport parent() {
		return this.parent;
	}

	@Override
	public Mono<Void> callApplication(RequestCycle cycle) {
		cycle(cycle);
		if (!head().basePath().equals(this.application.container().servletContext().getContextPath())) {
			ForwardedPrefix.mark(cycle.request());
		}
		this.subrequest = cycle.request().main() != null;
		this.request.begin(this.subrequest ? this.parent.server.request() : null);
		register();
		if (this.application.observationName() != null) {
			// Only a client's own request is observed
			this.request.setAttribute(this.application.observationName() + OncePerRequestFilter.ALREADY_FILTERED_SUFFIX,
					true);
		}
		return cycle.request()
			.pool()
			.blocking(() -> ObservationScope.call(cycle.request(), this::dispatchToTheEnd))
			.flatMap(Function.identity());
	}

	private Mono<Void> dispatchToTheEnd() {
		ApplicationCall call;
		this.thread.enter();
		try {
			call = dispatchAnew();
		}
		finally {
			this.thread.leave();
		}
		try {
			Throwable thrown = call.failure().takeForContainer();
			this.request.runAsync(thrown);
			if (call.state() == ApplicationCall.State.RUNNING) {
				call.giveUp(HttpServletResponse.SC_INTERNAL_SERVER_ERROR,
						(thrown != null) ? thrown : new TimeoutException("The application gave no answer in time"));
			}
			return (call.state() == ApplicationCall.State.DONE) ? Mono.empty() : Step.of(cycle()::complete);
		}
		catch (IOException | ServletException ex) {
			return Mono.error(ex);
		}
	}

	@Override
	void resume(HttpServletRequest request, HttpServletResponse response, FilterChain chain) {
		this.thread.enter();
		try {
			Objects.requireNonNull(call()).dispatch(request, response, chain);
		}
		finally {
			this.thread.leave();
		}
	}

	@Override
	boolean hasClientHeaders() {
		return this.parent.hasClientHeaders();
	}

	@Override
	void afterCall() {
		// The thread that runs the dispatches hears of it from the AsyncContext
	}

	@Override
	boolean leavesToContainer(int status, @Nullable Throwable ex) {
		return false;
	}

	@Override
	public Mono<Brigade> receive() {
		return Mono.just(Brigade.of(Bucket.eos()));
	}

	@Override
	public boolean hasLeft(boolean reading) {
		return !cycle().request().pool().isAlive();
	}

	@Override
	public void left() {
		this.thread.close();
	}

	@Override
	public boolean isOpen() {
		return !this.subrequest || this.parent.isOpen();
	}

	@Override
	public @Nullable String route() {
		return this.route;
	}

	@Override
	public void route(String route) {
		this.route = route;
	}

	@Override
	public Mono<Void> send(Brigade brigade) {
		this.committed = true;
		return this.sink.pass(brigade);
	}

	@Override
	public boolean isCommitted() {
		return this.committed;
	}

	@Override
	public Mono<Void> abort() {
		return Mono.empty();
	}

}
