package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.request.Connection;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.servlet.internal.body.FilteredBodyRequest;
import io.apachemod.servlet.internal.body.RequestBodySource;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.container.ServletTarget;
import io.apachemod.servlet.internal.request.DispatchedRequest;
import io.apachemod.servlet.internal.response.ContainerHeaders;
import io.apachemod.servlet.internal.response.ResponseSender;
import io.apachemod.servlet.internal.thread.ContainerThread;

/**
 * What the transports of a client's request and of a detached one have in common: the
 * response's status and headers, and the current call of the application.
 */
abstract class ServletTransport implements Transport, ContainerThread.Client {

	private static final String ATTRIBUTE = ServletTransport.class.getName();

	final ServletApplication application;

	final NativeExchange server;

	final ContainerThread thread = new ContainerThread(() -> cycle().request(), this);

	final ContainerHeaders containerHeaders;

	final ResponseSender sender;

	final RequestBodySource bodySource;

	/** The names of the request's headers before any hook. */
	final List<String> headerNames = new ArrayList<>();

	private final RequestHead head;

	private final Connection connection;

	private final boolean forwarded;

	private final Table responseHeaders = new Table();

	private volatile int status = HttpServletResponse.SC_OK;

	private @Nullable RequestCycle cycle;

	private volatile @Nullable ApplicationCall call;

	/** It outlasts an internal redirect, as the body does. */
	private @Nullable FilteredBodyRequest filteredBody;

	ServletTransport(ServletApplication application, NativeExchange server, RequestHead head, Connection connection,
			boolean forwarded) {
		this.application = application;
		this.server = server;
		this.head = head;
		this.connection = connection;
		this.forwarded = forwarded;
		head.headers().forEach((name, values) -> this.headerNames.add(name));
		this.containerHeaders = new ContainerHeaders(server, this.responseHeaders);
		this.sender = new ResponseSender(server, this.containerHeaders, this.thread);
		this.bodySource = new RequestBodySource(server.request(), this.thread, this::isOpen);
	}

	/** Lets the stages find this transport. */
	final void register() {
		this.server.request().setAttribute(ATTRIBUTE, this);
	}

	static @Nullable ServletTransport of(ServletRequest request) {
		return (ServletTransport) request.getAttribute(ATTRIBUTE);
	}

	/** Returns the record of a request, whose cycle begins now if it was put off. */
	static @Nullable Request recordOf(ServletRequest request) {
		DeferredCall deferred = DeferredCall.of(request);
		if (deferred != null) {
			deferred.begin();
		}
		ServletTransport transport = of(request);
		return (transport != null) ? transport.cycle().request() : null;
	}

	final RequestCycle cycle() {
		return Objects.requireNonNull(this.cycle);
	}

	final void cycle(RequestCycle cycle) {
		this.cycle = cycle;
	}

	final @Nullable ApplicationCall call() {
		return this.call;
	}

	final ApplicationCall newCall(boolean errorPage) {
		ApplicationCall call = new ApplicationCall(this, errorPage);
		this.call = call;
		return call;
	}

	/** Dispatches as the container would a client's request for the present URL. */
	final ApplicationCall dispatchAnew() {
		ApplicationCall call = newCall(false);
		String path = cycle().applicationPath();
		ServletTarget target = path.isEmpty() ? ServletTarget.contextRoot()
				: this.application.container().map(DispatchedRequest.decode(path)).forClients();
		this.server.retarget(target);
		call.begin(new DispatchedRequest(this.server.request(), path, target, DispatcherType.REQUEST), target.chain());
		return call;
	}

	/** Gives a request the body as it comes from the input filters. */
	final HttpServletRequest withFilteredBody(HttpServletRequest request) {
		if (this.filteredBody == null) {
			this.filteredBody = new FilteredBodyRequest(request, cycle(), this.thread, this.server, this.bodySource);
		}
		else {
			this.filteredBody.setRequest(request);
		}
		return this.filteredBody;
	}

	/** Tells whether it is too late to give the client a cookie. */
	boolean hasClientHeaders() {
		return isCommitted();
	}

	/** Takes an asynchronous dispatch or an error dispatch. */
	abstract void resume(HttpServletRequest request, HttpServletResponse response, FilterChain chain)
			throws IOException, ServletException;

	/** Goes on after a call has come to its end outside any dispatch. */
	abstract void afterCall() throws IOException, ServletException;

	/** Tells whether the container is to answer an error that has no error document. */
	abstract boolean leavesToContainer(int status, @Nullable Throwable ex);

	@Override
	public final Connection connection() {
		return this.connection;
	}

	@Override
	public final RequestHead head() {
		return this.head;
	}

	@Override
	public final boolean isForwarded() {
		return this.forwarded;
	}

	@Override
	public final Mono<Void> beforeOutput() {
		ApplicationCall call = this.call;
		return Step.inTurn((call != null) ? call.wrapped().announceCommit() : Mono.empty(), () -> {
			if (isOpen()) {
				if (this.cycle != null) {
					this.cycle.endHandlerHeaders();
				}
				this.containerHeaders.collect();
			}
			return Mono.empty();
		});
	}

	@Override
	public void reset() {
		this.call = null;
		this.containerHeaders.forget(status() >= HttpServletResponse.SC_BAD_REQUEST);
	}

	@Override
	public final Transport forSubrequest(RequestHead head, BrigadeSink sink) {
		return DetachedTransport.of(this, head, sink);
	}

	@Override
	public final Mono<Boolean> hasApplicationUser() {
		ApplicationCall call = this.call;
		return (call != null) ? call.wrapped().hasUser() : Mono.just(false);
	}

	@Override
	public final int status() {
		return this.status;
	}

	@Override
	public final void status(int status) {
		this.status = status;
	}

	@Override
	public final HttpHeaders responseHeaders() {
		return this.responseHeaders;
	}

}
