package io.apachemod.engine.internal.cycle;

import java.util.List;
import java.util.Objects;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.core.annotation.AnnotatedElementUtils;
import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpStatusCode;
import org.springframework.web.ErrorResponse;
import org.springframework.web.bind.annotation.ResponseStatus;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.BrokenStreamException;
import io.apachemod.engine.internal.chain.HandlerHeaderTracker;
import io.apachemod.engine.internal.phase.Phases;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.engine.internal.record.UrlMapping;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;

/**
 * What happens when a hook answers with a status, or something throws, before the
 * response has begun.
 */
final class ErrorResponder {

	private final RequestRecord request;

	private final HandlerHeaderTracker headerTracker;

	private final Phases phases;

	/** What the hooks of the outer stage set; {@code null} while they are at it. */
	private @Nullable List<HandlerHeaderTracker.Header> hookHeaders;

	/** The status whose error document is being served, or zero. */
	private int documentStatus;

	private @Nullable UrlMapping failedMapping;

	private boolean documentTried;

	ErrorResponder(RequestRecord request, HandlerHeaderTracker headerTracker, Phases phases) {
		this.headerTracker = headerTracker;
		this.phases = phases;
		this.request = request;
	}

	static Throwable withStatus(Throwable ex) {
		return (ex instanceof BrokenStreamException broken)
				? new ResponseStatusException(HttpStatusCode.valueOf(broken.status()), null, ex) : ex;
	}

	static int statusOf(Throwable ex) {
		if (withStatus(ex) instanceof ErrorResponse response) {
			return response.getStatusCode().value();
		}
		ResponseStatus declared = AnnotatedElementUtils.findMergedAnnotation(ex.getClass(), ResponseStatus.class);
		return (declared != null) ? declared.code().value() : 500;
	}

	void enterApplication() {
		this.hookHeaders = this.headerTracker.snapshot();
	}

	void leaveApplication() {
		this.hookHeaders = null;
	}

	int documentStatus() {
		return this.documentStatus;
	}

	void noMoreDocuments() {
		this.documentTried = true;
	}

	/**
	 * Tells whether an exception of the application's is answered here, and not by its
	 * own error handlers.
	 */
	boolean takesOver(int status) {
		return this.request.main() != null || this.documentStatus != 0 || overrides(status)
				|| (!isUpstreams() && document(status) != null);
	}

	boolean overrides(int status) {
		return this.phases.overrides(this.request, status);
	}

	/** Returns what a page keeps of the response that it overrides: how to log in. */
	static HttpHeaders challengeOf(HttpHeaders overridden, int status) {
		HttpHeaders kept = new HttpHeaders();
		if (status == 401) {
			overridden.getOrEmpty(HttpHeaders.WWW_AUTHENTICATE)
				.forEach((value) -> kept.add(HttpHeaders.WWW_AUTHENTICATE, value));
		}
		return kept;
	}

	/**
	 * As in httpd, an upstream's errors are its own answers, and the application's too.
	 */
	private boolean isUpstreams() {
		return ApplicationTarget.of(this.request) != null;
	}

	/** Makes way for what the application's own error handlers send. */
	void beginApplications() {
		if (isUpstreams()) {
			ErrorPages.dropStaleHeaders(this.request);
		}
		else {
			begin();
		}
	}

	private @Nullable HandlerHook document(int status) {
		return (this.documentTried || this.request.main() != null || status < 300 || status == 304) ? null
				: this.phases.errorDocument(this.request, status);
	}

	/** Drops what describes a response that is not going to be sent. */
	void begin() {
		if (this.hookHeaders != null) {
			this.headerTracker.drop(this.hookHeaders);
			this.hookHeaders = List.of();
		}
		ErrorPages.dropStaleHeaders(this.request);
		this.request.beginErrorPage();
	}

	/** Sends the page in place of a handler's error that has been dropped. */
	Mono<Void> sendOverride() {
		int status = this.request.outputFilters().overridden();
		return send(status, null, challengeOf(this.request.headersOut(), status));
	}

	/** Forgets a handler's response, of which nothing has left. */
	void dropResponse() {
		this.request.outputFilters().restart();
		this.headerTracker.drop(this.headerTracker.handlers());
		this.request.status(200);
	}

	Mono<Void> send(int answered, @Nullable String reason, HttpHeaders extra) {
		// A failing error document gives the built-in page of the first error
		int status = (this.documentStatus != 0 && answered >= 400) ? this.documentStatus : answered;
		if (this.documentStatus != 0 && answered >= 400) {
			this.request.mapping(Objects.requireNonNull(this.failedMapping));
		}
		Table headers = this.request.headersOut();
		this.request.takeRedirect();
		this.request.outputFilters().restart();
		String location = headers.getFirst(HttpHeaders.LOCATION);
		if (status != 204 && status != 304) {
			this.headerTracker
				.drop((this.hookHeaders != null) ? this.headerTracker.handlers() : this.headerTracker.snapshot());
			begin();
		}
		Table kept = new Table(HttpHeaders.copyOf(extra));
		if (location != null && (status == 201 || status / 100 == 3)) {
			kept.set(HttpHeaders.LOCATION, location);
		}
		if ((status == 405 || status == 501) && !this.request.allowedMethods().isEmpty()) {
			kept.setAllow(this.request.allowedMethods());
		}
		headers.putAll(kept);
		this.request.status(status);
		return Mono.defer(() -> {
			this.request.outputFilters().insert();
			HandlerHook document = document(status);
			if (document == null) {
				return this.request.output()
					.pass(ErrorPages.render(this.request, (status == answered) ? reason : null));
			}
			this.documentTried = true;
			return document.handle(this.request).resolve().flatMap((outcome) -> afterDocument(outcome, status, kept));
		});
	}

	private Mono<Void> afterDocument(Outcome outcome, int status, Table kept) {
		if (outcome instanceof Outcome.Status other) {
			return send(other.code(), null, HttpHeaders.EMPTY);
		}
		if (!this.request.isRedirecting()) {
			return this.request.output().end();
		}
		this.documentStatus = status;
		this.failedMapping = this.request.mapping();
		kept.unset(HttpHeaders.ALLOW);
		this.request.errHeadersOut().putAll(kept);
		return Mono.empty();
	}

}
