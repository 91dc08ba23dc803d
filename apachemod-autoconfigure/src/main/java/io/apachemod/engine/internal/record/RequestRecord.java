package io.apachemod.engine.internal.record;

import java.net.InetSocketAddress;
import java.time.Clock;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.BrigadeReader;
import io.apachemod.bucket.BrigadeWriter;
import io.apachemod.engine.internal.chain.CoreOutputFilter;
import io.apachemod.engine.internal.chain.FilterRegistry;
import io.apachemod.engine.internal.chain.HandlerHeaderTracker;
import io.apachemod.engine.internal.chain.InputChain;
import io.apachemod.engine.internal.chain.OutputChain;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.request.Subrequest;
import io.apachemod.request.Table;
import io.apachemod.support.internal.net.ByteStream;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.CredentialHeaders;
import io.apachemod.support.internal.request.Upgradable;
import io.apachemod.support.internal.response.BodyNotWantedException;

/**
 * The state of one request. An internal redirect keeps the record, and leaves a copy of
 * how it stood as {@link #prev()}.
 */
public final class RequestRecord extends MappedRequest implements Upgradable {

	private final FilterRegistry filters;

	private final Clock clock;

	private final RequestActions actions;

	private final Table headersOut;

	private final Table errHeadersOut;

	private final Set<HttpMethod> allowedMethods = new LinkedHashSet<>();

	private final HandlerHeaderTracker headerTracker;

	private final InputChain input;

	private OutputChain output;

	private Table headersIn;

	private String basePath;

	private @Nullable RequestRecord prev;

	private @Nullable RequestRecord next;

	private @Nullable String user;

	private boolean errorPage;

	private boolean asClients;

	private volatile @Nullable Throwable error;

	/** Begins the record of a client's request. */
	public RequestRecord(Transport transport, ServerRecord server, Pool pool, FilterRegistry filters, Clock clock,
			RequestActions actions) {
		this(transport, server, pool, clock.instant(), null, filters, clock, actions, new Table());
	}

	private RequestRecord(Transport transport, ServerRecord server, Pool pool, Instant startTime,
			@Nullable Request main, FilterRegistry filters, Clock clock, RequestActions actions, Table errHeadersOut) {
		super(transport, server, pool, startTime, main);
		this.filters = filters;
		this.clock = clock;
		this.actions = actions;
		this.basePath = this.head.basePath();
		this.headersIn = new Table(this.head.headers());
		this.headersOut = new Table(transport.responseHeaders());
		this.errHeadersOut = errHeadersOut;
		this.headerTracker = new HandlerHeaderTracker(this.headersOut, transport);
		this.input = new InputChain(this, transport, filters);
		this.output = newOutputChain();
	}

	private OutputChain newOutputChain() {
		return new OutputChain(this, this.transport, this.filters, this.headerTracker, this.input,
				() -> this.actions.insertFilters(this), (status) -> this.actions.overrides(status),
				(gate) -> new CoreOutputFilter(this, this.transport, gate, this.clock, () -> this.mapping.served));
	}

	/**
	 * Returns the head of a subrequest for a URL, which may be relative to this one's.
	 */
	public RequestHead subrequestHead(String uri) {
		UrlMapping target = this.mapping.resolve(uri, HttpMethod.GET, this.server.config());
		Table headers = RequestHead.forPlainGet(headersIn());
		headers.unset(HttpHeaders.ACCEPT_ENCODING);
		return new RequestHead(HttpMethod.GET, protocol(), scheme(), host(), port(), this.transport.head().basePath(),
				target.path.raw(), target.query, headers, clientAddress());
	}

	/** Begins the record of a subrequest, whose transport has such a head. */
	public RequestRecord subrequest(Transport transport, RequestActions actions, boolean asClients) {
		RequestRecord subrequest = new RequestRecord(transport, this.server, this.pool.subpool(), this.startTime, this,
				this.filters, this.clock, actions, new Table());
		subrequest.mapping.path = UrlPath.parse(transport.head().rawPath());
		subrequest.traceRecorder(traceRecorder());
		subrequest.user = this.user;
		subrequest.asClients = asClients;
		if (!asClients) {
			env().forEach(subrequest.env()::addAll);
		}
		else if (!isGetOrHead()) {
			subrequest.mapping.method = method();
		}
		return subrequest;
	}

	/** Goes on with what a subrequest was mapped to. */
	public void takeOver(RequestRecord subrequest) {
		UrlMapping found = subrequest.mapping;
		found.method = method();
		notes().forEach(found.notes::putIfAbsent);
		this.mapping = found;
		this.user = subrequest.user;
		subrequest.headersOut.forEach((name, values) -> values.forEach((value) -> this.headersOut.add(name, value)));
		subrequest.errHeadersOut.forEach(this.errHeadersOut::addAll);
	}

	/** Takes over what the application's web filters made of the request. */
	public void adopt(HttpMethod method, String basePath, String rawPath, @Nullable String query, HttpHeaders headers) {
		ApplicationTarget target = ApplicationTarget.of(this);
		if (target != null) {
			// The rules stay with the client's URL
			target.reachedAs(basePath + rawPath, query);
			this.mapping.method = method;
			this.headersIn = new Table(headers);
			return;
		}
		method(method);
		if (!rawPath.equals(this.mapping.pathForFilters())) {
			this.mapping.sent = null;
			this.mapping.forgetFile();
			this.mapping.path = UrlPath.parse(rawPath);
			this.mapping.moved = true;
		}
		this.basePath = basePath;
		this.mapping.query = query;
		this.headersIn = new Table(headers);
	}

	/** Goes on with another mapping, and with no response so far. */
	public void redirect(String uri, HttpMethod method) {
		UrlMapping target = this.mapping.resolve(uri, method, this.server.config());
		RequestRecord before = new RequestRecord(this.transport, this.server, this.pool, this.startTime, this.main,
				this.filters, this.clock, this.actions, this.errHeadersOut);
		before.mapping = this.mapping;
		before.mapping.status = status();
		before.user = this.user;
		before.clientAddress = this.clientAddress;
		before.prev = this.prev;
		before.next = this;
		if (this.prev != null) {
			this.prev.next = before;
		}
		env().forEach((name, values) -> target.env.addAll("REDIRECT_" + name, values));
		target.env.set("REDIRECT_STATUS", Integer.toString(status()));
		if (isTraced()) {
			this.output.report();
			trace("redirect", "Internally to " + target.path.decoded());
		}
		this.prev = before;
		shownUrl(null);
		this.mapping = target;
		this.errorPage = false;
		this.output.giveUp();
		this.basePath = this.head.basePath();
		this.headersIn = new Table(this.head.headers());
		this.output = newOutputChain();
		this.input.carryOver();
		this.headerTracker.reset();
		this.transport.reset();
	}

	/** Adds the filters of both chains to the trace. */
	public void traceFilters() {
		this.input.report();
		this.output.report();
	}

	public void beginErrorPage() {
		this.errorPage = true;
	}

	public void error(Throwable error) {
		this.error = error;
	}

	public void beginHandlerHeaders() {
		this.headerTracker.handlerTurn();
	}

	public HandlerHeaderTracker headerTracker() {
		return this.headerTracker;
	}

	@Override
	public Mono<Subrequest> lookUp(String uri) {
		return Mono.defer(() -> this.actions.lookUp(this, uri, false));
	}

	/**
	 * Looks up a URL through all the phases that a client's request for it would meet.
	 */
	public Mono<Subrequest> lookUpAsClients(String uri) {
		return Mono.defer(() -> this.actions.lookUp(this, uri, true));
	}

	/**
	 * Tells whether post_read_request and header_parser run, which a subrequest skips.
	 */
	public boolean meetsEveryPhase() {
		return this.main == null || this.asClients;
	}

	@Override
	public void repeatInBackground(Consumer<Request> prepare) {
		InetSocketAddress client = clientAddress();
		this.actions.repeatInBackground((repeated) -> {
			if (client != null) {
				repeated.clientAddress(client);
			}
			prepare.accept(repeated);
		});
	}

	@Override
	public void outlastClient(BooleanSupplier wanted) {
		this.actions.outlastClient(wanted);
	}

	@Override
	public @Nullable Request prev() {
		return this.prev;
	}

	@Override
	public @Nullable Request next() {
		return this.next;
	}

	@Override
	public String basePath() {
		return this.basePath;
	}

	@Override
	public @Nullable String user() {
		return this.user;
	}

	@Override
	public void user(@Nullable String user) {
		this.user = user;
	}

	@Override
	public Mono<Boolean> isPersonal() {
		return (this.user != null || CredentialHeaders.areIn(this.headersIn, config())
				|| CredentialHeaders.areIn(this.head.headers(), config())) ? Mono.just(true)
						: this.transport.hasApplicationUser();
	}

	@Override
	public Table headersIn() {
		return this.headersIn;
	}

	@Override
	public Table headersOut() {
		return this.headersOut;
	}

	@Override
	public Table errHeadersOut() {
		return this.errHeadersOut;
	}

	@Override
	public Table handlerHeaders() {
		Table own = new Table();
		this.headerTracker.handlers().forEach((header) -> own.add(header.name(), header.value()));
		return own;
	}

	@Override
	public Set<HttpMethod> allowedMethods() {
		return this.allowedMethods;
	}

	@Override
	public int status() {
		return (this.next != null) ? this.mapping.status : this.transport.status();
	}

	@Override
	public void status(int status) {
		this.errorPage &= !this.output.hasStarted() || status == status();
		this.transport.status(status);
	}

	@Override
	public boolean isErrorPage() {
		return this.errorPage;
	}

	@Override
	public @Nullable Throwable error() {
		return this.error;
	}

	@Override
	public long bytesSent() {
		return this.output.bytesSent();
	}

	@Override
	public BrigadeReader input() {
		return this.input.reader();
	}

	@Override
	public BrigadeWriter output() {
		if (this.mapping.onTrial) {
			startAgainInNormalForm();
			throw new BodyNotWantedException();
		}
		return this.output.writer();
	}

	@Override
	public boolean canUpgrade() {
		return this.main == null && protocol().equals("HTTP/1.1") && this.transport.canUpgrade();
	}

	@Override
	public Mono<Void> upgrade(Function<ByteStream, Mono<Void>> protocol) {
		return this.transport.upgrade(Mono.defer(() -> {
			status(101);
			this.output.skipContentFilters();
			return output().end();
		}), protocol);
	}

	@Override
	public InputChain inputFilters() {
		return this.input;
	}

	@Override
	public OutputChain outputFilters() {
		return this.output;
	}

}
