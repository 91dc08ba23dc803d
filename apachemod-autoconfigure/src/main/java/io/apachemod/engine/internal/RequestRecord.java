package io.apachemod.engine.internal;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Objects;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.BrigadeReader;
import io.apachemod.bucket.BrigadeWriter;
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
final class RequestRecord extends MappedRequest {

	final RequestScope scope;

	private final Transport transport;

	private final RequestHead head;

	private final Table headersOut;

	private final Table errHeadersOut;

	private final Set<HttpMethod> allowedMethods = new LinkedHashSet<>();

	private final HeaderLedger ledger;

	private final InputChain input;

	private OutputChain output;

	private Table headersIn;

	private String basePath;

	private @Nullable RequestRecord prev;

	private @Nullable RequestRecord next;

	private @Nullable String user;

	private boolean errorPage;

	private volatile @Nullable Throwable error;

	RequestRecord(RequestScope scope) {
		this(scope, scope.transport().head(), new Table());
	}

	private RequestRecord(RequestScope scope, RequestHead head, Table errHeadersOut) {
		super(new Mapping(head.method(), new UrlPath(head.rawPath(), head.rawPath()), head.query(),
				scope.server().config()));
		this.scope = scope;
		this.transport = scope.transport();
		this.head = head;
		this.basePath = head.basePath();
		this.headersIn = new Table(head.headers());
		this.headersOut = new Table(this.transport.responseHeaders());
		this.errHeadersOut = errHeadersOut;
		this.ledger = new HeaderLedger(this.headersOut, this.transport);
		this.input = new InputChain(this, this.transport, scope.filters());
		this.output = new OutputChain(this, this.transport, scope.filters());
	}

	/** Takes over what the application's web filters made of the request. */
	void adopt(HttpMethod method, String basePath, String rawPath, @Nullable String query, HttpHeaders headers) {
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

	void startAgainInNormalForm() {
		this.mapping.onTrial = false;
		internalRedirect(Objects.requireNonNull(this.mapping.sent).normalTarget(this.head.query()));
	}

	/** Goes on with another mapping, and with no response so far. */
	void redirect(Mapping target) {
		RequestRecord before = new RequestRecord(this.scope, this.head, this.errHeadersOut);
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
		this.output.attempt().giveUp();
		this.basePath = this.head.basePath();
		this.headersIn = new Table(this.head.headers());
		this.output = new OutputChain(this, this.transport, this.scope.filters());
		this.input.carryOver();
		this.ledger.reset();
		this.transport.reset();
	}

	/** Merges the sections for a path, as the request now stands. */
	void matchSections(String path) {
		Mapping now = this.mapping;
		Path name = (now.filename != null) ? now.filename.getFileName() : null;
		String lastSegment = (now.filename != null) ? Objects.toString(name, "")
				: path.substring(path.lastIndexOf('/') + 1);
		String fileName = (now.fileInfo != null && now.fileInfo.isDirectory() && path.endsWith("/")) ? "" : lastSegment;
		now.config = this.scope.server()
			.host()
			.configFor(now.walked, fileName, now.fileInfo != null, path, this, now.env::set);
		now.moved = false;
		if (this.trace != null) {
			this.trace.matched(this);
		}
	}

	/** A hook can change the configuration for the next one of its phase. */
	boolean[] idleHooks() {
		Mapping now = this.mapping;
		if (now.idleUnder != now.config) {
			now.idleHooks = this.scope.phases().needs.idleUnder(now.config);
			now.idleUnder = now.config;
		}
		return now.idleHooks;
	}

	void beginErrorPage() {
		this.errorPage = true;
	}

	void error(Throwable error) {
		this.error = error;
	}

	HeaderLedger ledger() {
		return this.ledger;
	}

	@Override
	public Mono<Subrequest> lookUp(String uri) {
		return Mono.defer(() -> SubrequestRecord.lookUp(this, uri));
	}

	@Override
	public void repeatInBackground(Consumer<Request> prepare) {
		this.scope.engine()
			.begin(this.transport.forSubrequest(this.head.asPlainGet(), (brigade) -> Mono.empty()))
			.runInBackground(prepare);
	}

	@Override
	public void outlastClient(BooleanSupplier wanted) {
		this.scope.departure().outlast(wanted);
	}

	@Override
	public @Nullable Request main() {
		return this.scope.main();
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
		return this.scope.pool();
	}

	@Override
	public Connection connection() {
		return this.transport.connection();
	}

	@Override
	public Server server() {
		return this.scope.server();
	}

	@Override
	public Instant startTime() {
		return this.scope.startTime();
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
		return (this.scope.server().host().isHttps() ? "https" : scheme()) + "://" + host() + port + basePath() + path;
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
		this.ledger.handlers().forEach((header) -> own.add(header.name(), header.value()));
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
			throw new ResponseEnd.BodyNotWantedException();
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
