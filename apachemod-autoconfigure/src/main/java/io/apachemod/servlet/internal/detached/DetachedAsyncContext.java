package io.apachemod.servlet.internal.detached;

import java.io.EOFException;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.scheduler.Schedulers;

import org.springframework.beans.BeanUtils;
import org.springframework.util.Assert;

import io.apachemod.servlet.internal.container.Container;

/** Runs a detached request's later dispatches, in the thread that ran its first. */
final class DetachedAsyncContext implements AsyncContext {

	/** As Tomcat's and Jetty's. */
	private static final long DEFAULT_TIMEOUT_MILLIS = 30_000;

	private final Container container;

	/** A dispatch or the completion, and a callback for each stream. */
	private final BlockingQueue<Event> events = new LinkedBlockingQueue<>(4);

	private final List<Registered> listeners = new CopyOnWriteArrayList<>();

	private volatile @Nullable HttpServletRequest request;

	private volatile @Nullable ServletResponse response;

	/** From {@code startAsync} until {@code dispatch} or {@code complete}. */
	private volatile boolean started;

	private volatile long timeout = DEFAULT_TIMEOUT_MILLIS;

	/** Whether the last dispatch has left the request asynchronous. */
	private volatile boolean open;

	DetachedAsyncContext(Container container) {
		this.container = container;
	}

	void begin(HttpServletRequest request, ServletResponse response) {
		this.request = request;
		this.response = response;
		this.started = true;
		this.open = true;
		List<Registered> earlier = List.copyOf(this.listeners);
		this.listeners.clear();
		tell(earlier, AsyncListener::onStartAsync, null);
	}

	/** As in a container, a result that comes early counts only after the dispatch. */
	boolean isStarted() {
		return this.open;
	}

	void callBack(Event event) {
		this.events.add(event);
	}

	void run(@Nullable Throwable thrown) throws IOException, ServletException {
		try {
			if (this.open && thrown != null) {
				tell(this.listeners, AsyncListener::onError, thrown);
				this.open = !this.started;
			}
			while (this.open) {
				Event event = (this.timeout > 0) ? this.events.poll(this.timeout, TimeUnit.MILLISECONDS)
						: this.events.take();
				if (event != null) {
					event.run();
				}
				else {
					tell(this.listeners, AsyncListener::onTimeout, null);
					this.open = !this.started;
				}
			}
		}
		catch (InterruptedException requestEnded) {
			tell(this.listeners, AsyncListener::onError, new EOFException("The request has ended"));
		}
		finally {
			this.started = false;
			this.open = false;
			tell(this.listeners, AsyncListener::onComplete, null);
			this.listeners.clear();
			this.events.clear();
		}
	}

	private void tell(List<Registered> listeners, Notice notice, @Nullable Throwable failure) {
		for (Registered registered : listeners) {
			try {
				notice.give(registered.listener(),
						new AsyncEvent(this, registered.request(), registered.response(), failure));
			}
			catch (IOException | RuntimeException ex) {
				LogFactory.getLog(DetachedAsyncContext.class).warn("An AsyncListener failed", ex);
			}
		}
	}

	private synchronized void end(Event then) {
		Assert.state(this.started, "The request is not asynchronous");
		this.events.add(() -> {
			this.open = false;
			then.run();
		});
		this.started = false;
	}

	@Override
	public void complete() {
		end(() -> {
		});
	}

	@Override
	public void dispatch() {
		dispatch(getRequest().getRequestURI().substring(getRequest().getContextPath().length()));
	}

	@Override
	public void dispatch(String path) {
		end(() -> new DetachedDispatcher(this.container, path).dispatch(getRequest(), getResponse(),
				DispatcherType.ASYNC));
	}

	@Override
	public void dispatch(ServletContext context, String path) {
		Assert.isTrue(context.getContextPath().equals(this.container.servletContext().getContextPath()),
				"A subrequest stays in its own application");
		dispatch(path);
	}

	@Override
	public void start(Runnable work) {
		Schedulers.boundedElastic().schedule(work);
	}

	@Override
	public HttpServletRequest getRequest() {
		return Objects.requireNonNull(this.request);
	}

	@Override
	public ServletResponse getResponse() {
		return Objects.requireNonNull(this.response);
	}

	@Override
	public boolean hasOriginalRequestAndResponse() {
		return false;
	}

	@Override
	public void addListener(AsyncListener listener) {
		addListener(listener, getRequest(), getResponse());
	}

	@Override
	public void addListener(AsyncListener listener, ServletRequest request, ServletResponse response) {
		this.listeners.add(new Registered(listener, request, response));
	}

	@Override
	public <T extends AsyncListener> T createListener(Class<T> type) {
		return BeanUtils.instantiateClass(type);
	}

	@Override
	public void setTimeout(long timeout) {
		this.timeout = timeout;
	}

	@Override
	public long getTimeout() {
		return this.timeout;
	}

	interface Event {

		void run() throws IOException, ServletException;

	}

	private interface Notice {

		void give(AsyncListener listener, AsyncEvent event) throws IOException;

	}

	private record Registered(AsyncListener listener, ServletRequest request, ServletResponse response) {
	}

}
