package io.apachemod.servlet.internal;

import java.io.EOFException;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.util.Assert;
import org.springframework.util.StringUtils;

import io.apachemod.bucket.internal.Step;
import io.apachemod.request.Request;
import io.apachemod.servlet.internal.thread.ContainerThread;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * Has the container's thread wait for the handler hooks. Hooks that are late go on
 * asynchronously, and ask for a dispatch when they are done, unless they could still
 * decline: a servlet must run within the web filters, and those must run only once.
 */
final class HandlerWait {

	private static final Log logger = LogFactory.getLog(HandlerWait.class);

	/** A quick answer stays in one dispatch. */
	private static final long PATIENCE = TimeUnit.MILLISECONDS.toNanos(50);

	private final ServletTransport transport;

	private final ApplicationCall call;

	/** As the web filters have passed it on. */
	private final HttpServletRequest seen;

	private volatile boolean declined;

	private CompletableFuture<?> done = new CompletableFuture<>();

	private @Nullable AsyncContext context;

	private long timeout;

	HandlerWait(ServletTransport transport, ApplicationCall call, HttpServletRequest seen) {
		this.transport = transport;
		this.call = call;
		this.seen = seen;
	}

	/**
	 * Runs the hooks.
	 * @return whether they are done, and not going on without this thread
	 */
	boolean run() throws IOException {
		ContainerThread thread = this.transport.thread;
		thread.enter();
		try {
			Mono<Void> rest = Step.take(Step.of(() -> this.transport.cycle().handle(() -> {
				this.declined = true;
				return Mono.empty();
			})));
			if (Step.isDone(rest)) {
				return true;
			}
			this.done = rest.contextWrite(thread.context()).toFuture();
			whenDone(thread::wake);
			thread.workUntil(this.done::isDone, this::patience);
			if (!this.done.isDone() && goOnAsynchronously()) {
				return false;
			}
			awaitEnd();
			return true;
		}
		catch (IOException ended) {
			cancel();
			throw ended;
		}
		finally {
			thread.leave();
		}
	}

	/** Throws what the hooks have failed with. */
	void awaitEnd() throws IOException {
		this.transport.thread.await(Mono.fromFuture(this.done));
	}

	/** Takes the servlet's place in the dispatch that late hooks have asked for. */
	void endLate() throws IOException {
		awaitEnd();
		Assert.state(!this.declined, "The handler hooks have declined a request that was proxied or partly answered");
	}

	boolean hasDeclined() {
		return this.declined;
	}

	void cancel() {
		this.done.cancel(false);
	}

	void whenDone(Runnable action) {
		CompletableFuture<?> ignored = this.done.whenComplete((value, ex) -> action.run());
	}

	private long patience() {
		return (!mayUpgrade() && !isUploading() && (this.transport.isCommitted() || isProxied())) ? PATIENCE
				: Long.MAX_VALUE;
	}

	/** Outside a dispatch, Tomcat answers a failed read by itself, or not at all. */
	private boolean isUploading() {
		HttpServletRequest own = this.transport.server.request();
		return !this.transport.bodySource.hasEnded()
				&& (own.getContentLengthLong() > 0 || own.getHeader(HttpHeaders.TRANSFER_ENCODING) != null);
	}

	/** A container gives up its connection only in a dispatch. h2c is never granted. */
	private boolean mayUpgrade() {
		Request request = this.transport.cycle().request();
		String asked = request.headersIn().getFirst(HttpHeaders.UPGRADE);
		return asked != null && !asked.equalsIgnoreCase("h2c")
				&& (!this.transport.isCommitted() || request.status() < 200);
	}

	private boolean isProxied() {
		Request request = this.transport.cycle().request();
		return StringUtils.startsWithIgnoreCase(request.handler(), ProxyHandover.HANDLER_PREFIX)
				&& ApplicationTarget.of(request) == null
				&& this.seen.getRequestURI().equals(this.call.request().getRequestURI());
	}

	private boolean goOnAsynchronously() {
		HttpServletRequest own = this.transport.server.request();
		if (!(this.transport instanceof ClientTransport) || !this.transport.server.hasThreadPool()
				|| !this.seen.isAsyncSupported() || own.isAsyncStarted()
				|| own.getDispatcherType() == DispatcherType.ERROR) {
			return false;
		}
		AsyncContext context = this.seen.startAsync();
		this.context = context;
		this.timeout = context.getTimeout();
		// A hook has its own time-outs
		context.setTimeout(0);
		this.transport.thread.share(own.getAsyncContext()::start);
		this.call.outlastDispatch(this);
		Request request = this.transport.cycle().request();
		request.pool().ifAlive(() -> request.pool().onEnd(this::cancel));
		whenDone(() -> dispatch(context));
		return true;
	}

	private void dispatch(AsyncContext context) {
		if (this.transport.sender.isWaiting()) {
			// Tomcat dispatches nothing behind a write, so the client is given up for
			// lost
			this.transport.sender.fail(new EOFException("The hooks have given up on a client that does not read"));
			return;
		}
		try {
			if (!this.done.isCancelled() && !this.transport.thread.isClosed()) {
				// It ends in the outer stage, so any path does that a container can map
				context.dispatch("/");
			}
		}
		catch (IllegalStateException ended) {
			logger.debug("The container has ended a response that was broken off", ended);
		}
	}

	/** Says that a thread of the container's has the request again. */
	void resume() {
		this.transport.thread.share(null);
		this.call.wrapped().leave();
		if (this.context != null && this.transport.server.request().getDispatcherType() != DispatcherType.ERROR) {
			// Jetty would keep ours for the application's own asynchronous work
			this.context.setTimeout(this.timeout);
		}
	}

}
