package io.apachemod.engine.internal.cycle;

import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.engine.internal.record.RequestRecord;
import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;

/** A subrequest: a record and a cycle of its own, whose response goes to a sink. */
final class DefaultSubrequest implements Subrequest {

	private final RequestRecord main;

	private final RequestRecord request;

	private final DefaultRequestCycle cycle;

	private @Nullable BrigadeSink sink;

	private DefaultSubrequest(RequestRecord main, Function<BrigadeSink, DefaultRequestCycle> cycle) {
		this.main = main;
		this.cycle = cycle.apply(this::pass);
		this.request = this.cycle.request();
	}

	/**
	 * @param cycle makes the subrequest's cycle, whose body goes to a sink
	 */
	static Mono<Subrequest> lookUp(RequestRecord main, Function<BrigadeSink, DefaultRequestCycle> cycle) {
		DefaultSubrequest subrequest = new DefaultSubrequest(main, cycle);
		return subrequest.cycle.prepareSubrequest().thenReturn(subrequest);
	}

	@Override
	public Request request() {
		return this.request;
	}

	@Override
	public Mono<Integer> run(BrigadeSink sink) {
		return Mono.defer(() -> {
			Assert.state(this.sink == null, "A subrequest runs only once");
			this.sink = sink;
			return this.cycle.runSubrequest().then(Mono.fromSupplier(this.request::status));
		});
	}

	private Mono<Void> pass(Brigade brigade) {
		Bucket last = brigade.last();
		if (last != null && last.isEos()) {
			last.remove();
		}
		return (this.sink != null && this.request.status() < 300) ? this.sink.pass(brigade) : Mono.empty();
	}

	@Override
	public void adopt() {
		this.main.takeOver(this.request);
	}

}
