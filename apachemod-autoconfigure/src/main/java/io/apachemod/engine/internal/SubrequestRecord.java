package io.apachemod.engine.internal;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.util.Assert;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;
import io.apachemod.request.Table;

/** A subrequest: a record and a cycle of its own, whose response goes to a sink. */
final class SubrequestRecord implements Subrequest {

	private final RequestRecord main;

	private final RequestRecord request;

	private final RequestCycle cycle;

	private @Nullable BrigadeSink sink;

	private SubrequestRecord(RequestRecord main, String uri) {
		Mapping target = main.mapping.resolve(uri, HttpMethod.GET, main.server().config());
		Table headers = RequestHead.forPlainGet(main.headersIn());
		headers.unset(HttpHeaders.ACCEPT_ENCODING);
		RequestScope outer = main.scope;
		Transport transport = outer.transport()
			.forSubrequest(new RequestHead(HttpMethod.GET, main.protocol(), main.scheme(), main.host(), main.port(),
					outer.transport().head().basePath(), target.path.raw(), target.query, headers,
					main.clientAddress()), this::pass);
		this.main = main;
		this.request = new RequestRecord(outer.forSubrequest(transport, main));
		this.request.mapping = target;
		this.request.trace = main.trace;
		this.request.user(main.user());
		main.env().forEach(target.env::addAll);
		this.cycle = new RequestCycle(this.request);
	}

	static Mono<Subrequest> lookUp(RequestRecord main, String uri) {
		int limit = main.config().get(Engine.RECURSION_LIMIT);
		int depth = 0;
		for (Request outer = main; outer != null; outer = outer.main()) {
			Assert.state(++depth <= limit, () -> "Subrequests are nested more than " + limit + " deep");
		}
		SubrequestRecord subrequest = new SubrequestRecord(main, uri);
		return subrequest.cycle.lookUp().thenReturn(subrequest);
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
			return this.cycle.runLookedUp().then(Mono.fromSupplier(this.request::status));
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
		Mapping found = this.request.mapping;
		found.method = this.main.method();
		this.main.notes().forEach(found.notes::putIfAbsent);
		this.main.mapping = found;
		this.main.user(this.request.user());
		Table headers = this.main.headersOut();
		this.request.headersOut().forEach((name, values) -> values.forEach((value) -> headers.add(name, value)));
		this.request.errHeadersOut().forEach(this.main.errHeadersOut()::addAll);
	}

}
