package io.apachemod.engine.internal.record;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Objects;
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
import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.config.internal.scope.Host;
import io.apachemod.engine.internal.chain.BodyNotWantedException;
import io.apachemod.engine.internal.chain.CoreOutputFilter;
import io.apachemod.engine.internal.chain.FilterRegistry;
import io.apachemod.engine.internal.chain.HandlerHeaderTracker;
import io.apachemod.engine.internal.chain.InputChain;
import io.apachemod.engine.internal.chain.OutputChain;
import io.apachemod.engine.internal.trace.TraceRecorder;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.request.Connection;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.request.Subrequest;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.CredentialHeaders;

/**
 * The state of one request. An internal redirect keeps the record, and leaves a copy of
 * how it stood as {@link #prev()}.
 */
public final class RequestRecord extends MappedRequest {

	private final Transport transport;

	private final ServerRecord server;

	private final Pool pool;

	private final Instant startTime;

	private final @Nullable RequestRecord main;

	private final FilterRegistry filters;

	private final Clock clock;

	private final RequestActions actions;

	private final RequestHead head;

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
			@Nullable RequestRecord main, FilterRegistry filters, Clock clock, RequestActions actions,
			Table errHeadersOut) {
		super(new UrlMapping(transport.head(), server.config()));
		this.transport = transport;
		this.server = server;
		this.pool = pool;
		this.startTime = startTime;
		this.main = main;
		this.filters = filters;
		this.clock = clock;
		this.actions = actions;
		this.head = transport.head();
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
				() -> this.actions.insertFilters(this),
				(gate) -> new CoreOutputFilter(this, this.transport, gate, this.clock, () -> this.mapping.served));
	}

	/**
	 * Returns the head of a subrequest for a URL, which may be relative to this one's.
	 */
	public RequestHead subrequestHead(String uri) {
		UrlMapping target = this.mapping.resolve(uri, HttpMethod.GET, this.server.config());
		Table headers = RequestHead.forPlainGet(headersIn());
		headers.unset(HttpHeaders.ACCEPT_ENCODING);
		return new RequestHead(HttpMethod.GET, protocol(), scheme(), host(), port(), this.head.basePath(),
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

	/**
	 * Puts the client's path in its normal form.
	 * @throws ResponseStatusException if it has none, and leaves it as it came
	 */
	public void normalisePath() {
		this.mapping.path = UrlPath.parse(this.head.rawPath());
		this.mapping.sent = UnnormalisedPath.of(this.head.rawPath(), this.mapping.path);
	}

	/** Decides how far a path goes as it came, once the outer phases have run. */
	public void settleSentPath(BooleanSupplier hasRules, BooleanSupplier hasUsersHandlers) {
		UnnormalisedPath sent = this.mapping.sent;
		if (sent != null && fileInfo() == null && handler() == null) {
			sent.settle(this.mapping.applicationPath(), isGetOrHead(), virtualHost(), hasRules, hasUsersHandlers);
		}
	}

	public boolean sentPathReaches(UnnormalisedPath.Reach reach) {
		return this.mapping.sent != null && this.mapping.sent.reach() == reach;
	}

	/** Returns the path that the web filters get, still encoded. */
	public String pathForFilters() {
		return this.mapping.pathForFilters();
	}

	/** Says whether to start again in the normal form if the next hook sends content. */
	public void onTrial(boolean onTrial) {
		this.mapping.onTrial = onTrial;
	}

	/** Takes over what the application's web filters made of the request. */
	public void adopt(HttpMethod method, String basePath, String rawPath, @Nullable String query, HttpHeaders headers) {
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

	public void startAgainInNormalForm() {
		this.mapping.onTrial = false;
		internalRedirect(Objects.requireNonNull(this.mapping.sent).normalTarget(this.head.query()));
	}

	/** Goes on with another mapping, and with no response so far. */
	public void redirect(String uri, HttpMethod method) {
		UrlMapping target = this.mapping.resolve(uri, method, this.server.config());
		RequestRecord before = new RequestRecord(this.transport, this.server, this.pool, this.startTime, this.main,
				this.filters, this.clock, this.actions, this.errHeadersOut);
		before.mapping = this.mapping;
		before.mapping.status = status();
		before.user = this.user;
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

	/** Merges the sections for a path, as the request now stands. */
	public Outcome matchSections(String path) {
		return Outcome.blockingIf(virtualHost().blocks(this.mapping.walked), () -> {
			mergeSections(path);
			return Outcome.DECLINED;
		});
	}

	private void mergeSections(String path) {
		UrlMapping now = this.mapping;
		Path name = (now.filename != null) ? now.filename.getFileName() : null;
		String lastSegment = (now.filename != null) ? Objects.toString(name, "")
				: path.substring(path.lastIndexOf('/') + 1);
		String fileName = (now.fileInfo != null && now.fileInfo.isDirectory() && path.endsWith("/")) ? "" : lastSegment;
		now.config = virtualHost().configFor(now.walked, fileName, now.fileInfo != null, path, this, now.env::set);
		now.moved = false;
		TraceRecorder trace = traceRecorder();
		if (trace != null) {
			trace.matched(this);
		}
	}

	public Host virtualHost() {
		return this.server.host();
	}

	Outcome lookAtFiles(Function<FileSnapshot, Outcome> look) {
		return this.transport.lookAtFiles(look);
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
		this.actions.repeatInBackground(prepare);
	}

	@Override
	public void outlastClient(BooleanSupplier wanted) {
		this.actions.outlastClient(wanted);
	}

	@Override
	public @Nullable Request main() {
		return this.main;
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
	public Pool pool() {
		return this.pool;
	}

	@Override
	public Connection connection() {
		return this.transport.connection();
	}

	@Override
	public Server server() {
		return this.server;
	}

	@Override
	public Instant startTime() {
		return this.startTime;
	}

	@Override
	public String protocol() {
		return this.head.protocol();
	}

	@Override
	public String scheme() {
		return this.head.scheme();
	}

	@Override
	public String host() {
		return this.head.host();
	}

	@Override
	public int port() {
		return this.head.port();
	}

	@Override
	public @Nullable InetSocketAddress clientAddress() {
		return this.head.clientAddress();
	}

	@Override
	public boolean isForwarded() {
		return this.transport.isForwarded();
	}

	@Override
	public String unparsedUri() {
		return this.head.basePath() + this.head.rawPath()
				+ ((this.head.query() != null) ? "?" + this.head.query() : "");
	}

	@Override
	public String requestLine() {
		Request main = main();
		return (main != null) ? main.requestLine() : this.head.method() + " " + unparsedUri() + " " + protocol();
	}

	@Override
	public String url(String path) {
		String port = (port() == (scheme().equals("https") ? 443 : 80)) ? "" : ":" + port();
		return (virtualHost().isHttps() ? "https" : scheme()) + "://" + host() + port + basePath() + path;
	}

	@Override
	public String basePath() {
		return this.basePath;
	}

	@Override
	public @Nullable String route() {
		return this.transport.route();
	}

	@Override
	public void route(String route) {
		this.transport.route(route);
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
	public InputChain inputFilters() {
		return this.input;
	}

	@Override
	public OutputChain outputFilters() {
		return this.output;
	}

	@Override
	public String toString() {
		return this.head.method() + " " + this.head.basePath() + this.head.rawPath();
	}

}
