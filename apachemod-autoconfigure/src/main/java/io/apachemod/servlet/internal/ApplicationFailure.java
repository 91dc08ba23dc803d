package io.apachemod.servlet.internal;

import java.io.EOFException;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;

import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletResponse;
import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.web.context.request.async.WebAsyncUtils;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.transport.DeclaredStatus;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.servlet.internal.response.ApplicationResponse;

/**
 * What becomes of an exception or of {@code sendError}: an error document, or else what
 * the container would make of it.
 */
final class ApplicationFailure {

	private static final Log logger = LogFactory.getLog(ApplicationFailure.class);

	/** What an error document must still say of the error. */
	private static final List<String> OF_THE_ERROR = List.of(HttpHeaders.WWW_AUTHENTICATE, HttpHeaders.ALLOW,
			HttpHeaders.RETRY_AFTER, HttpHeaders.CONTENT_RANGE, HttpHeaders.SET_COOKIE, HttpHeaders.ACCEPT,
			HttpHeaders.ACCEPT_PATCH);

	private static final int MOST_CAUSES = 20;

	private final ServletTransport transport;

	private final boolean errorPage;

	private volatile @Nullable Throwable forContainer;

	private @Nullable Throwable documented;

	/** The container has no second page for one that an output filter fails on. */
	private boolean errorPageFailed;

	ApplicationFailure(ServletTransport transport, boolean errorPage) {
		this.errorPage = errorPage;
		this.transport = transport;
	}

	void leaveToContainer(@Nullable Throwable thrown) {
		this.forContainer = thrown;
	}

	/** Returns, once, what the outer stage is to throw. */
	@Nullable Throwable takeForContainer() {
		Throwable thrown = this.forContainer;
		this.forContainer = null;
		return thrown;
	}

	/** Returns an exception that has been answered without the container. */
	@Nullable Throwable documented() {
		return this.documented;
	}

	/**
	 * Answers a failed call, and tells whether the engine has dealt with it.
	 * @param thrown what came out of the application
	 * @param own what the output filters failed with
	 * @param bodyFiltered whether the input filters could have refused the request
	 */
	boolean answer(@Nullable Throwable thrown, @Nullable Throwable own, ApplicationResponse.@Nullable SentError sent,
			boolean bodyFiltered) {
		if (this.transport.isCommitted() || !this.transport.isOpen()) {
			this.forContainer = thrown;
			tellEngine((own != null) ? own : Objects.requireNonNullElseGet(thrown, EOFException::new));
			return true;
		}
		Throwable cause = (own != null) ? own : thrown;
		if (cause == null) {
			return answer(Objects.requireNonNull(sent).status(), sent.message(), null);
		}
		if (own != null) {
			this.errorPageFailed = this.errorPage;
			// Spring MVC takes this for a client that has left: it keeps the type, and
			// would write no error page
			this.transport.server.request().removeAttribute(WebAsyncUtils.WEB_ASYNC_MANAGER_ATTRIBUTE);
			dropContentType();
		}
		ResponseStatusException refusal = (own != null || bodyFiltered) ? refusalIn(cause) : null;
		if (refusal != null) {
			this.transport.responseHeaders().putAll(HttpHeaders.copyOf(refusal.getHeaders()));
			return answer(refusal.getStatusCode().value(), refusal.getReason(), null);
		}
		return answer(this.transport.server.statusOf(cause), null, cause);
	}

	/** Boot's error page would have to be of that type, and so be empty. */
	void dropContentType() {
		this.transport.responseHeaders().remove(HttpHeaders.CONTENT_TYPE);
		this.transport.server.response().setContentType(null);
	}

	private static @Nullable ResponseStatusException refusalIn(Throwable ex) {
		return (ResponseStatusException) Stream.iterate(ex, Objects::nonNull, Throwable::getCause)
			.limit(MOST_CAUSES)
			.filter(ResponseStatusException.class::isInstance)
			.findFirst()
			.orElse(null);
	}

	private boolean answer(int status, @Nullable String message, @Nullable Throwable thrown) {
		if (answerForContainer(status, thrown)) {
			return true;
		}
		try {
			if (this.errorPageFailed || !this.transport.leavesToContainer(status, thrown)) {
				this.documented = thrown;
				if (thrown != null) {
					logger.error("Failed to serve " + this.transport.cycle().request(), thrown);
				}
				this.transport.thread.await(Step.of(this.transport.cycle()::complete));
				return true;
			}
			this.transport.containerHeaders.lend();
			this.forContainer = thrown;
			if (thrown == null) {
				this.transport.server.response().sendError(status, message);
			}
			return false;
		}
		catch (IOException | RuntimeException ex) {
			this.forContainer = ex;
			return this.transport.isCommitted();
		}
	}

	/** As {@link #answer}, for an error that the container has given a status itself. */
	boolean answerContainersOwn(@Nullable Throwable thrown) {
		if (answerForContainer(this.transport.server.response().getStatus(), thrown)) {
			return true;
		}
		this.transport.containerHeaders.lend();
		this.forContainer = thrown;
		return false;
	}

	/** Tells whether the engine has answered, which it does with an error document. */
	boolean answerForContainer(int status, @Nullable Throwable thrown) {
		Request request = this.transport.cycle().request();
		Table own = request.handlerHeaders();
		Throwable cause = (thrown instanceof ServletException && thrown.getCause() != null) ? thrown.getCause()
				: thrown;
		if (tellEngine((cause != null && status == HttpServletResponse.SC_INTERNAL_SERVER_ERROR) ? cause
				: new ErrorStatus(status, request.headersOut(), cause)) || this.transport.isCommitted()) {
			this.documented = cause;
			return true;
		}
		// Which of these an error page keeps is for the container to say
		own.unset(HttpHeaders.CONTENT_LENGTH);
		own.forEach(request.headersOut()::putIfAbsent);
		request.status(status);
		return false;
	}

	private boolean tellEngine(Throwable ex) {
		try {
			return Boolean.TRUE.equals(this.transport.thread.await(
					Mono.defer(() -> this.transport.cycle().handleFailure(ex)).thenReturn(true).onErrorReturn(false)));
		}
		catch (IOException ended) {
			return true;
		}
	}

	/** With no dispatch to throw from, only {@code sendError} reaches the container. */
	void reportOutsideDispatch(Exception ex) {
		if (!this.transport.isOpen()) {
			return;
		}
		logger.error("Failed to serve " + this.transport.cycle().request(), ex);
		try {
			if (!this.transport.isCommitted()) {
				this.transport.server.response().sendError(HttpServletResponse.SC_INTERNAL_SERVER_ERROR);
			}
		}
		catch (IOException | IllegalStateException ended) {
			logger.debug("The response has ended", ended);
		}
	}

	/** An error that the application has named by its status. */
	private static final class ErrorStatus extends ResponseStatusException implements DeclaredStatus {

		private static final long serialVersionUID = 1L;

		private final HttpHeaders headers = new HttpHeaders();

		ErrorStatus(int status, Table sofar, @Nullable Throwable cause) {
			super(HttpStatusCode.valueOf((status >= 100 && status <= 999) ? status : 500), null, cause);
			OF_THE_ERROR.stream()
				.filter(sofar::containsHeader)
				.forEach((name) -> this.headers.addAll(name, sofar.getOrEmpty(name)));
		}

		@Override
		public HttpHeaders getHeaders() {
			return this.headers;
		}

	}

}
