package io.apachemod.servlet.internal;

import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.FilterChain;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import io.apachemod.servlet.internal.request.InitialAttributes;

/** Makes a call of the application out of each dispatch of a client's request. */
final class Dispatches {

	private final ClientTransport transport;

	private final ClientWatch watch;

	private final InitialAttributes attributes;

	/** What the container has chosen for the client's URL; it can run only once. */
	private @Nullable FilterChain chain;

	private volatile boolean headersLent;

	Dispatches(ClientTransport transport, ClientWatch watch, @Nullable FilterChain chain) {
		this.transport = transport;
		this.watch = watch;
		this.chain = chain;
		this.attributes = new InitialAttributes(transport.server.request());
	}

	/** Tells whether the container's own chain is still to run. */
	boolean isUnused() {
		return this.chain != null;
	}

	/** Returns a call for the dispatch that is under way. */
	ApplicationCall join() {
		this.attributes.markLate(this.transport.application.observationName());
		return this.transport.newCall(false);
	}

	ApplicationCall callApplication() {
		FilterChain chain = this.chain;
		this.chain = null;
		this.attributes.restore();
		if (chain == null || !this.transport.cycle().applicationPath().equals(this.transport.head().rawPath())) {
			return this.transport.dispatchAnew();
		}
		ApplicationCall call = this.transport.newCall(false);
		call.begin(this.transport.server.request(), chain);
		return call;
	}

	/**
	 * Takes an asynchronous dispatch or an error dispatch.
	 * @return whether it was of any use
	 */
	boolean resume(ApplicationCall call, HttpServletRequest request, HttpServletResponse response, FilterChain chain) {
		if (this.headersLent) {
			this.headersLent = false;
			this.transport.containerHeaders.takeBack();
			this.transport.cycle().endHandlerHeaders();
			this.transport.containerHeaders.collect();
		}
		HandlerWait late = call.lateHooks();
		if (request.getDispatcherType() == DispatcherType.ERROR) {
			if (this.watch.wantedHooks() != null) {
				return false;
			}
			if (late != null) {
				late.cancel();
				call.resumeAfter(late);
			}
			dispatchError(call, request, chain);
		}
		else if (late != null) {
			call.resumeAfter(late);
			call.dispatch(request, response, (same, also) -> late.endLate());
		}
		else {
			call.dispatch(request, response, chain);
		}
		return true;
	}

	private void dispatchError(ApplicationCall failed, HttpServletRequest request, FilterChain chain) {
		int status = (request.getAttribute(RequestDispatcher.ERROR_STATUS_CODE) instanceof Integer code) ? code
				: this.transport.server.response().getStatus();
		if (failed.state() == ApplicationCall.State.RUNNING) {
			failed.giveUp(status, (Throwable) request.getAttribute(RequestDispatcher.ERROR_EXCEPTION));
			if (failed.state() == ApplicationCall.State.DONE) {
				return;
			}
		}
		else {
			this.transport.containerHeaders.takeBack();
		}
		this.transport.cycle().request().status(status);
		this.transport.newCall(true).begin(request, chain);
	}

	void lendHeadersOnTimeOut() {
		if (this.transport.server.request().isAsyncStarted()) {
			this.transport.server.request().getAsyncContext().addListener(new HeaderLender());
		}
	}

	/** What a container makes of a time-out by itself keeps the application's headers. */
	private final class HeaderLender implements AsyncListener {

		@Override
		public void onTimeout(AsyncEvent event) {
			ClientTransport transport = Dispatches.this.transport;
			if (transport.isOpen() && !transport.isCommitted()) {
				transport.containerHeaders.lend();
				Dispatches.this.headersLent = true;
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
