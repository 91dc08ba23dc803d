package io.apachemod.servlet.internal;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.util.Objects;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.request.ApplicationAsyncContext;
import io.apachemod.servlet.internal.request.ApplicationRequest;
import io.apachemod.servlet.internal.request.ClientAddressRequest;
import io.apachemod.servlet.internal.request.DispatchedRequest;
import io.apachemod.servlet.internal.request.OriginRequest;
import io.apachemod.servlet.internal.request.PrincipalRequest;
import io.apachemod.servlet.internal.request.QueryRequest;
import io.apachemod.servlet.internal.request.UnsavedRequest;
import io.apachemod.servlet.internal.response.ApplicationResponse;
import io.apachemod.servlet.internal.response.ResponseBody;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.TakenHeaders;

/**
 * One call of the application, from its first filter until its response is complete,
 * which may be several dispatches later. An internal redirect and an error page are
 * further calls.
 */
final class ApplicationCall
		implements ApplicationResponse.Owner, ApplicationRequest.AsyncStarter, ApplicationAsyncContext.Owner {

	private final ServletTransport transport;

	private final RequestCycle cycle;

	private final boolean errorPage;

	private final ApplicationResponse response;

	private final HttpHeaders hookHeaders;

	private final ApplicationFailure failure;

	private final WrappedExchange wrapped;

	private @Nullable HttpServletRequest request;

	private HttpServletResponse shownResponse;

	private final boolean errorDocument;

	private boolean bodyFiltered;

	private boolean inDispatch;

	private boolean asyncStarted;

	private boolean asyncOriginal;

	private @Nullable Runnable completion;

	/** The handler hooks, while they go on with no dispatch. */
	private volatile @Nullable HandlerWait lateHooks;

	private boolean holdsTasks;

	private volatile @Nullable AsyncClientLoss loss;

	private volatile boolean concluding;

	private volatile State state = State.RUNNING;

	ApplicationCall(ServletTransport transport, boolean errorPage) {
		this.transport = transport;
		this.cycle = transport.cycle();
		this.errorPage = errorPage;
		this.errorDocument = !errorPage && this.cycle.request().status() >= HttpServletResponse.SC_BAD_REQUEST;
		this.response = new ApplicationResponse(this.cycle, transport.thread, transport.server,
				transport.containerHeaders, transport.sender, this);
		this.shownResponse = this.response;
		Table headers = this.cycle.request().headersOut();
		this.hookHeaders = (errorPage || headers.isEmpty()) ? HttpHeaders.EMPTY : HttpHeaders.copyOf(headers);
		this.wrapped = new WrappedExchange(transport.server, transport.thread, this.response);
		this.failure = new ApplicationFailure(transport, errorPage);
	}

	State state() {
		return this.state;
	}

	ApplicationResponse response() {
		return this.response;
	}

	ApplicationFailure failure() {
		return this.failure;
	}

	WrappedExchange wrapped() {
		return this.wrapped;
	}

	boolean isBodyFiltered() {
		return this.bodyFiltered;
	}

	@Nullable HandlerWait lateHooks() {
		return this.lateHooks;
	}

	/**
	 * Lets the handler hooks go on after this dispatch. Their writes wait until the web
	 * filters have returned, which may still look at the headers.
	 */
	void outlastDispatch(HandlerWait hooks) {
		this.lateHooks = hooks;
		this.holdsTasks = true;
		this.transport.thread.enter();
	}

	void resumeAfter(HandlerWait hooks) {
		this.lateHooks = null;
		hooks.resume();
	}

	/** Runs the first dispatch, with the request as the hooks have left it. */
	void begin(HttpServletRequest dispatched, FilterChain chain) {
		Request record = this.cycle.request();
		this.bodyFiltered = this.cycle.input() != null;
		String method = (this.errorPage || record.method().matches(dispatched.getMethod())) ? null
				: record.method().name();
		HttpServletRequest request = dispatched;
		// An error document may be answering for a form that the container cannot read
		boolean noForm = this.bodyFiltered || (this.errorDocument && dispatched.getContentType() != null);
		String query = this.cycle.applicationQuery();
		if (noForm || !Objects.equals(query, dispatched.getQueryString())) {
			request = new QueryRequest(request, query,
					noForm ? QueryRequest.Inherit.NOTHING : QueryRequest.Inherit.FORM);
		}
		boolean changed = method != null || request != dispatched || dispatched instanceof DispatchedRequest;
		ApplicationTarget target = ApplicationTarget.of(record);
		request = (target != null) ? new OriginRequest(request, target) : request;
		request = fromClientOf(record, request);
		request = this.transport.server.withSessionIn(record.headersIn(), request);
		if (this.errorDocument || this.transport instanceof DetachedTransport) {
			request = new UnsavedRequest(request,
					(record.main() != null) ? this.transport::hasClientHeaders : () -> false);
		}
		request = new ApplicationRequest(PrincipalRequest.over(request, record.user()), record,
				this.transport.headerNames, method, this);
		request = this.bodyFiltered ? this.transport.withFilteredBody(request) : request;
		this.request = changed ? this.transport.application.container().seal(request) : request;
		dispatch(this.request, this.response, chain);
	}

	private HttpServletRequest fromClientOf(Request record, HttpServletRequest request) {
		InetSocketAddress client = record.clientAddress();
		if (client == null
				|| (client.equals(this.transport.head().clientAddress()) && ApplicationTarget.of(record) == null)) {
			return request;
		}
		// Spring's filter would otherwise find the header again, and go by that
		this.transport.headerNames.addAll(TakenHeaders.of(record).headerNames());
		return new ClientAddressRequest(request, client);
	}

	/**
	 * Joins a first dispatch that is under way.
	 * @param response what the application has in place of this call's own
	 */
	synchronized void join(HttpServletRequest request, HttpServletResponse response) {
		this.request = request;
		this.shownResponse = response;
		this.inDispatch = true;
	}

	/** Runs a dispatch, and ends the response unless another is to follow. */
	void dispatch(HttpServletRequest request, HttpServletResponse response, FilterChain chain) {
		synchronized (this) {
			this.inDispatch = true;
			this.asyncStarted = false;
		}
		this.response.body().async(false);
		Throwable thrown = null;
		this.transport.thread.leave();
		try {
			chain.doFilter(request, response);
		}
		catch (Throwable ex) {
			thrown = ex;
		}
		finally {
			this.transport.thread.enter();
		}
		afterDispatch(thrown);
	}

	void afterDispatch(@Nullable Throwable thrown) {
		HandlerWait late = this.lateHooks;
		if (late != null && thrown != null) {
			late.cancel();
		}
		if (this.holdsTasks) {
			this.holdsTasks = false;
			this.transport.thread.leave();
		}
		boolean goesOn;
		Runnable completion;
		synchronized (this) {
			this.inDispatch = false;
			goesOn = this.asyncStarted;
			completion = this.completion;
			this.completion = null;
		}
		if (goesOn && (thrown != null || (completion == null && this.response.error() == null))) {
			// The container tells the application's listeners of an exception
			this.failure.leaveToContainer(thrown);
			return;
		}
		if (completion != null) {
			complete(completion);
		}
		else {
			conclude(thrown);
		}
	}

	/** Tells whether a thread of the application's may read the container's stream. */
	boolean mayReadBody() {
		return !this.bodyFiltered && !this.wrapped.isWithHooks();
	}

	/** Tells whether the application has returned for good. */
	boolean isConcluding() {
		return this.concluding;
	}

	private synchronized boolean beginConcluding() {
		boolean first = !this.concluding;
		this.concluding = true;
		return first;
	}

	private void conclude(@Nullable Throwable thrown) {
		if (!beginConcluding()) {
			this.failure.leaveToContainer(thrown);
			return;
		}
		ResponseBody body = this.response.body();
		ApplicationResponse.SentError error = this.response.error();
		Throwable own = body.failure();
		if (body.wasStopped(thrown)) {
			body.abandon();
			this.state = State.DONE;
			return;
		}
		if (!this.errorPage && !this.bodyFiltered && !isCommitted() && this.transport.isOpen()
				&& this.transport.server.hasOwnError()) {
			body.abandon();
			this.state = this.failure.answerContainersOwn(thrown) ? State.DONE : State.LEFT_TO_CONTAINER;
			return;
		}
		if (thrown == null && own == null && (error == null || this.errorPage)) {
			own = finish(body);
			if (own == null || body.wasStopped(own)) {
				this.state = State.DONE;
				return;
			}
		}
		// Spring MVC does this itself, but not for a response that looks committed
		if (thrown != null && this.response.isCommitted() && !isCommitted() && this.transport.isOpen()) {
			this.failure.dropContentType();
		}
		body.abandon();
		// Spring MVC takes a body that has stalled for a malformed one
		boolean overdue = !this.errorPage && this.transport.isOpen()
				&& this.transport.server.request().getAttribute(NativeExchange.BODY_OVERDUE) != null;
		boolean answered = overdue ? this.failure.answer(null, own,
				new ApplicationResponse.SentError(HttpServletResponse.SC_REQUEST_TIMEOUT, null), this.bodyFiltered)
				: this.failure.answer(thrown, own, error, this.bodyFiltered);
		this.state = answered ? State.DONE : State.LEFT_TO_CONTAINER;
	}

	private @Nullable Throwable finish(ResponseBody body) {
		try {
			if (!isCommitted() && this.transport.server.isUpgraded()) {
				this.cycle.request().status(this.transport.server.response().getStatus());
			}
			// An error page may have no body, as where Spring Security refuses it
			body.finish(this.errorPage);
			this.transport.thread.await(Step.of(this.cycle::complete));
			return null;
		}
		catch (IOException | RuntimeException ex) {
			return Objects.requireNonNullElse(body.failure(), ex);
		}
	}

	/** Ends a call that the container has given up on, as after a time-out. */
	void giveUp(int status, @Nullable Throwable cause) {
		if (beginConcluding()) {
			this.response.body().abandon();
			this.state = this.failure.answerForContainer(status, cause) ? State.DONE : State.LEFT_TO_CONTAINER;
		}
	}

	// What the response and the request ask

	@Override
	public HttpServletRequest request() {
		return Objects.requireNonNull(this.request);
	}

	@Override
	public boolean isCommitted() {
		return this.transport.isCommitted();
	}

	@Override
	public boolean isErrorDocument() {
		return this.errorDocument;
	}

	@Override
	public void resetHeaders() {
		this.cycle.endHandlerHeaders();
		Table headers = this.cycle.request().headersOut();
		headers.clear();
		headers.putAll(HttpHeaders.copyOf(this.hookHeaders));
	}

	@Override
	public void errorSent() {
		synchronized (this) {
			if (this.inDispatch) {
				return;
			}
		}
		concludeOutsideDispatch();
	}

	@Override
	public AsyncContext start() {
		return start(request(), this.shownResponse, true);
	}

	@Override
	public AsyncContext start(ServletRequest request, ServletResponse response) {
		return start(request, response, request == this.request && response == this.shownResponse);
	}

	private AsyncContext start(ServletRequest request, ServletResponse response, boolean original) {
		AsyncClientLoss loss = new AsyncClientLoss(this.transport, this);
		boolean withheld = this.transport.server.withholdClientLoss(loss::outlasts);
		AsyncContext context = this.transport.server.request().startAsync(request, response);
		if (!withheld && this.transport instanceof ClientTransport) {
			this.loss = loss;
			context.addListener(loss);
		}
		synchronized (this) {
			this.asyncStarted = true;
			this.asyncOriginal = original;
		}
		this.response.body().async(true);
		return wrap(context);
	}

	@Override
	public synchronized AsyncContext wrap(AsyncContext context) {
		return new ApplicationAsyncContext(context, this.transport.server, this, this.asyncOriginal);
	}

	@Override
	public void handBack(Runnable action) {
		AsyncClientLoss loss = this.loss;
		if (loss != null) {
			loss.handBack(action);
		}
		else {
			action.run();
		}
	}

	@Override
	public boolean hidesError() {
		AsyncClientLoss loss = this.loss;
		return loss != null && loss.isHidden();
	}

	/** As in a container, this takes effect only once the dispatch has returned. */
	@Override
	public void complete(Runnable completion) {
		synchronized (this) {
			if (this.inDispatch) {
				this.completion = completion;
				return;
			}
		}
		this.response.body().whenWritten(() -> {
			try {
				concludeOutsideDispatch();
			}
			finally {
				handBack(completion);
			}
		});
	}

	private void concludeOutsideDispatch() {
		this.transport.thread.enter();
		try {
			conclude(null);
			this.transport.afterCall();
		}
		catch (IOException | ServletException | RuntimeException ex) {
			this.failure.reportOutsideDispatch(ex);
		}
		finally {
			this.transport.thread.leave();
		}
	}

	enum State {

		/** In a dispatch, or waiting for the next. */
		RUNNING,

		/** It has failed, and the container sees to an error page. */
		LEFT_TO_CONTAINER,

		DONE

	}

}
