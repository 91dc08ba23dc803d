package io.apachemod.engine.internal.cycle;

import java.util.function.Function;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.engine.internal.chain.CoreOutputFilter;
import io.apachemod.engine.internal.chain.OutputChain;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.support.internal.response.BodyNotWantedException;

/** Passes what the application writes to the output chain, and sees how that ends. */
final class ApplicationOutput {

	private final RequestRecord request;

	private final Transport transport;

	private final FailureRecovery recovery;

	/** Until then, a web filter is answering. */
	private boolean innerStageReached;

	ApplicationOutput(RequestRecord request, Transport transport, FailureRecovery recovery) {
		this.request = request;
		this.transport = transport;
		this.recovery = recovery;
	}

	void innerStageReached(boolean reached) {
		this.innerStageReached = reached;
	}

	private OutputChain output() {
		return this.request.outputFilters();
	}

	/** Sends a body of the application's. */
	Mono<Void> write(Function<BrigadeSink, Mono<Void>> body) {
		Mono<Void> written = Step.of(() -> {
			this.recovery.failIfCancelled();
			Throwable failure = this.recovery.failureAfterCommit();
			if (failure != null) {
				return Mono.error(failure);
			}
			if (!this.innerStageReached && !this.request.isErrorPage() && this.request.status() / 100 != 2) {
				output().skipContentFilters();
			}
			if (CoreOutputFilter.worksOnAfterAnswer(this.request)) {
				this.request.outlastClient(this.transport::isCommitted);
				return body.apply(this::passOrDiscard);
			}
			return body.apply(this.request.output());
		});
		return Step.after(written, (rest) -> Step.isDone(rest) ? rest : this.recovery.watch(rest));
	}

	private Mono<Void> passOrDiscard(Brigade brigade) {
		return this.request.output()
			.pass(brigade)
			.onErrorResume((ex) -> this.transport.isCommitted(), (ex) -> Mono.fromRunnable(brigade::clear));
	}

	/** Ends the application's response, unless that is done. */
	Mono<Void> complete() {
		if (this.recovery.wasWriteCancelled() && this.request.status() < 300 && !this.transport.isCommitted()) {
			this.request.status(500);
		}
		this.recovery.failIfCancelled();
		if (this.recovery.failureAfterCommit() != null || this.request.isRedirecting() || output().hasEnded()
				|| output().failure() instanceof BodyNotWantedException) {
			return Mono.empty();
		}
		if (this.request.headersIn().hasElement(HttpHeaders.UPGRADE, "websocket") && !output().hasStarted()
				&& !this.request.isErrorPage()) {
			output().skipContentFilters();
		}
		boolean blankError = this.request.isErrorPage() && this.request.status() >= 400 && !output().hasStarted();
		return write(
				(sink) -> sink.pass(blankError ? ErrorPages.render(this.request, null) : Brigade.of(Bucket.eos())));
	}

}
