package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.http.HttpServletRequest;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import reactor.core.publisher.Mono;

import org.springframework.http.MediaType;
import org.springframework.util.StringUtils;

import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.ProxyHandover;

/**
 * Has the container's thread wait for the handler hooks. An upstream's stream may stay
 * open for hours, so once it has begun, it goes on asynchronously and frees the thread.
 */
final class HandlerWait {

	private static final Log logger = LogFactory.getLog(HandlerWait.class);

	/** Most responses of unknown length are over by then, and stay in one dispatch. */
	private static final long LONGEST_NANOS = TimeUnit.MILLISECONDS.toNanos(250);

	private HandlerWait() {
	}

	/** Returns when the hooks are done, or no longer need this thread. */
	static void await(Mono<Void> hooks, ServletTransport transport, HttpServletRequest dispatched) throws IOException {
		Request request = transport.cycle().request();
		if (!(transport instanceof ClientTransport)
				|| !StringUtils.startsWithIgnoreCase(request.handler(), ProxyHandover.HANDLER_PREFIX)
				|| ApplicationTarget.of(request) != null || !dispatched.isAsyncSupported()) {
			transport.thread.await(hooks);
			return;
		}
		long start = System.nanoTime();
		CompletableFuture<?> done = hooks.contextWrite(transport.thread.context()).toFuture();
		// However the request ends, the exchange with the upstream ends too
		request.pool().ifAlive(() -> request.pool().onEnd(() -> done.cancel(false)));
		CompletableFuture<?> ignored = done.whenComplete((value, ex) -> transport.thread.wake());
		transport.thread.enter();
		try {
			transport.thread.workUntil(() -> done.isDone() || (transport.isCommitted() && isStream(request, start)));
		}
		catch (IOException ended) {
			done.cancel(false);
			throw ended;
		}
		finally {
			transport.thread.leave();
		}
		if (done.isDone()) {
			transport.thread.await(Mono.fromFuture(done));
		}
		else {
			goOnAsynchronously(done, dispatched.startAsync());
		}
	}

	private static boolean isStream(Request request, long start) {
		Table headers = request.headersOut();
		return request.status() >= 200 && headers.declaredLength() < 0
				&& (headers.mediaType().equals(MediaType.TEXT_EVENT_STREAM_VALUE)
						|| System.nanoTime() - start > LONGEST_NANOS);
	}

	private static void goOnAsynchronously(CompletableFuture<?> done, AsyncContext context) {
		// The proxy has its own timeouts
		context.setTimeout(0);
		CompletableFuture<?> ignored = done.whenComplete((value, ex) -> {
			if (!done.isCancelled()) {
				// Completing may write, which an event loop must not
				unlessEnded(() -> context.start(() -> unlessEnded(context::complete)));
			}
		});
	}

	private static void unlessEnded(Runnable step) {
		try {
			step.run();
		}
		catch (IllegalStateException ended) {
			logger.debug("The container has ended a response that was broken off", ended);
		}
	}

}
