package io.apachemod.servlet.internal.request;

import java.io.IOException;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;

import io.apachemod.servlet.internal.container.NativeExchange;

/** Ends the body for the output filters before the container ends the response. */
public final class ApplicationAsyncContext implements AsyncContext {

	private final AsyncContext delegate;

	private final NativeExchange server;

	private final Owner owner;

	private final boolean original;

	/**
	 * @param original whether the application has named no request and response
	 */
	public ApplicationAsyncContext(AsyncContext delegate, NativeExchange server, Owner owner, boolean original) {
		this.delegate = delegate;
		this.server = server;
		this.owner = owner;
		this.original = original;
	}

	@Override
	public void complete() {
		this.owner.complete(this.delegate::complete);
	}

	@Override
	public void addListener(AsyncListener listener) {
		this.delegate.addListener(new Listener(listener));
	}

	@Override
	public void addListener(AsyncListener listener, ServletRequest request, ServletResponse response) {
		this.delegate.addListener(new Listener(listener), request, response);
	}

	@Override
	public boolean hasOriginalRequestAndResponse() {
		return this.original;
	}

	@Override
	public ServletRequest getRequest() {
		return this.delegate.getRequest();
	}

	@Override
	public ServletResponse getResponse() {
		return this.delegate.getResponse();
	}

	@Override
	public void dispatch() {
		this.owner.handBack(() -> this.server.dispatchAgain(this.delegate));
	}

	@Override
	public void dispatch(String path) {
		this.owner.handBack(() -> this.delegate.dispatch(path));
	}

	@Override
	public void dispatch(ServletContext context, String path) {
		this.owner.handBack(() -> this.delegate.dispatch(context, path));
	}

	@Override
	public void start(Runnable run) {
		this.delegate.start(run);
	}

	@Override
	public <T extends AsyncListener> T createListener(Class<T> type) throws ServletException {
		return this.delegate.createListener(type);
	}

	@Override
	public void setTimeout(long timeout) {
		this.delegate.setTimeout(timeout);
	}

	@Override
	public long getTimeout() {
		return this.delegate.getTimeout();
	}

	/** The call of the application that has gone asynchronous. */
	public interface Owner {

		/** Ends the body, and then hands the request back. */
		void complete(Runnable completion);

		/** Runs what gives the container its request back. */
		void handBack(Runnable action);

		/** Tells whether the container's error is one that the servlet has outlasted. */
		boolean hidesError();

	}

	/** A listener often completes the context that its event names. */
	private final class Listener implements AsyncListener {

		private final AsyncListener listener;

		Listener(AsyncListener listener) {
			this.listener = listener;
		}

		private AsyncEvent ours(AsyncEvent event) {
			ApplicationAsyncContext outer = ApplicationAsyncContext.this;
			AsyncContext context = (event.getAsyncContext() == outer.delegate) ? outer
					: new ApplicationAsyncContext(event.getAsyncContext(), outer.server, outer.owner, outer.original);
			return new AsyncEvent(context, event.getSuppliedRequest(), event.getSuppliedResponse(),
					event.getThrowable());
		}

		@Override
		public void onComplete(AsyncEvent event) throws IOException {
			this.listener.onComplete(ours(event));
		}

		@Override
		public void onTimeout(AsyncEvent event) throws IOException {
			this.listener.onTimeout(ours(event));
		}

		@Override
		public void onError(AsyncEvent event) throws IOException {
			if (!ApplicationAsyncContext.this.owner.hidesError()) {
				this.listener.onError(ours(event));
			}
		}

		@Override
		public void onStartAsync(AsyncEvent event) throws IOException {
			this.listener.onStartAsync(ours(event));
		}

	}

}
