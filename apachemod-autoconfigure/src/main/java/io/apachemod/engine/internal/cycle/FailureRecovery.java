package io.apachemod.engine.internal.cycle;

import java.util.concurrent.CancellationException;
import java.util.function.Supplier;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.web.server.ResponseStatusException;

import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.chain.OutputChain;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.engine.internal.transport.DeclaredStatus;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.support.internal.request.ObservationScope;
import io.apachemod.support.internal.response.BodyNotWantedException;

/**
 * What becomes of a failure: an error page while nothing has been sent, and after that
 * only a record, by which the cycle breaks the connection.
 */
final class FailureRecovery {

	private static final Log logger = LogFactory.getLog(RequestCycle.class);

	private final RequestRecord request;

	private final Transport transport;

	private final ErrorResponder errors;

	private boolean inBackground;

	private volatile boolean writeCancelled;

	private volatile @Nullable Throwable failureAfterCommit;

	FailureRecovery(RequestRecord request, Transport transport, ErrorResponder errors) {
		this.request = request;
		this.transport = transport;
		this.errors = errors;
	}

	private OutputChain output() {
		return this.request.outputFilters();
	}

	void needsNoClient() {
		this.inBackground = true;
	}

	boolean hasLostClient() {
		return !this.inBackground && !this.transport.isOpen();
	}

	@Nullable Throwable failureAfterCommit() {
		return this.failureAfterCommit;
	}

	Mono<Void> around(Supplier<Mono<Void>> work) {
		return Step.after(Step.of(work), (rest) -> Step.isDone(rest) ? rest : rest.onErrorResume(this::recover));
	}

	Mono<Void> recover(Throwable ex) {
		return recover(ex, false);
	}

	private Mono<Void> recover(Throwable ex, boolean overridden) {
		if (ex instanceof BodyNotWantedException) {
			return Mono.empty();
		}
		this.request.error(ex);
		this.request.onTrial(false);
		output().giveUp();
		if (this.transport.isCommitted() || !this.request.pool().isAlive() || hasLostClient()) {
			this.failureAfterCommit = ex;
			return Mono.empty();
		}
		int status = ErrorResponder.statusOf(ex);
		if (status >= 500 && !(ex instanceof DeclaredStatus && ex.getCause() == null)) {
			ObservationScope.run(this.request, () -> logger.error("Failed to serve " + this.request, ex));
		}
		Mono<Void> page = (ErrorResponder.withStatus(ex) instanceof ResponseStatusException refusal)
				? this.errors.send(status, overridden ? null : refusal.getReason(),
						overridden ? ErrorResponder.challengeOf(refusal.getHeaders(), status) : refusal.getHeaders())
				: this.errors.send(status, null, HttpHeaders.EMPTY);
		// Each try leaves out one more filter, so this ends
		return page.onErrorResume((again) -> output().hasCulprit(), this::recover);
	}

	Mono<Void> ofApplication(Throwable ex) {
		Throwable told = failed(ex);
		int status = ErrorResponder.statusOf(ex);
		if (this.failureAfterCommit != null || !this.errors.takesOver(status)) {
			return Mono.error(told);
		}
		return recover(ex, this.errors.overrides(status));
	}

	/** Watches a write of the application's that has to wait. */
	Mono<Void> watch(Mono<Void> write) {
		return write.doOnCancel(() -> this.writeCancelled = output().hasStarted() && !output().hasEnded())
			.onErrorResume((ex) -> (ex instanceof BodyNotWantedException) ? Mono.empty() : Mono.error(failed(ex)));
	}

	boolean wasWriteCancelled() {
		return this.writeCancelled;
	}

	/**
	 * A body that a timeout has cut off must be neither continued nor ended as if it were
	 * whole.
	 */
	void failIfCancelled() {
		if (this.writeCancelled) {
			failed(new CancellationException("The application gave up on a body that it had begun"));
		}
	}

	private Throwable failed(Throwable ex) {
		this.writeCancelled = false;
		this.request.error(ex);
		this.request.takeRedirect();
		output().giveUp();
		if (this.transport.isCommitted()) {
			this.failureAfterCommit = ex;
		}
		else {
			output().restart();
			this.errors.beginApplications();
		}
		return ErrorResponder.withStatus(ex);
	}

}
