package io.apachemod.engine.internal;

import java.net.InetSocketAddress;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashSet;
import java.util.Set;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.BrigadeReader;
import io.apachemod.bucket.BrigadeWriter;
import io.apachemod.config.Config;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.request.Connection;
import io.apachemod.request.Request;
import io.apachemod.request.Server;
import io.apachemod.request.Table;

/** The state of one request. */
final class RequestRecord implements Request {

	private final Transport transport;

	private final RequestHead head;

	private final ServerRecord server;

	private final Instant startTime;

	private final Pool pool = Pool.create();

	private final Table headersOut;

	private final Table errHeadersOut = new Table();

	private final Table notes = new Table();

	private final Table env = new Table();

	private final Set<HttpMethod> allowedMethods = new LinkedHashSet<>();

	private final HeaderLedger ledger;

	private final InputChain input;

	private final OutputChain output;

	private Table headersIn;

	private Config config;

	private HttpMethod method;

	private UrlPath path;

	private @Nullable String query;

	private boolean moved = true;

	private @Nullable Path filename;

	private String pathInfo = "";

	private @Nullable String handler;

	private @Nullable String user;

	private boolean authenticationRequired;

	private boolean errorPage;

	private volatile @Nullable Throwable error;

	RequestRecord(Transport transport, ServerRecord server, FilterRegistry filters, Instant startTime) {
		this.transport = transport;
		this.head = transport.head();
		this.server = server;
		this.startTime = startTime;
		this.config = server.config();
		this.method = this.head.method();
		this.path = new UrlPath(this.head.rawPath(), this.head.rawPath());
		this.query = this.head.query();
		this.headersIn = new Table(this.head.headers());
		this.headersOut = new Table(transport.responseHeaders());
		this.ledger = new HeaderLedger(this.headersOut);
		this.input = new InputChain(this, transport, filters);
		this.output = new OutputChain(this, transport, filters);
	}

	/**
	 * Takes over what a client, or the application's web filters, made of the request.
	 */
	void adopt(HttpMethod method, String rawPath, @Nullable String query, HttpHeaders headers) {
		this.method = method;
		this.path = UrlPath.parse(rawPath);
		this.query = query;
		this.headersIn = new Table(headers);
	}

	/** Runs a phase with the settings of the path as it now stands. */
	Outcome matchSections(Function<Request, Outcome> phase) {
		if (this.moved) {
			this.config = this.server.host().configFor(path());
			this.moved = false;
		}
		return phase.apply(this);
	}

	boolean hasMoved() {
		return this.moved;
	}

	boolean isAuthenticationRequired() {
		return this.authenticationRequired;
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
	public Config config() {
		return this.config;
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
	public HttpMethod method() {
		return this.method;
	}

	@Override
	public void method(HttpMethod method) {
		this.moved |= !method.equals(this.method);
		this.method = method;
	}

	@Override
	public String unparsedUri() {
		return basePath() + this.head.rawPath() + ((this.head.query() != null) ? "?" + this.head.query() : "");
	}

	@Override
	public String basePath() {
		return this.head.basePath();
	}

	@Override
	public String path() {
		return this.path.decoded();
	}

	@Override
	public void path(String path) {
		if (!path.equals(path())) {
			this.path = UrlPath.of(path);
			this.moved = true;
		}
	}

	@Override
	public String rawPath() {
		return this.path.raw();
	}

	@Override
	public @Nullable String query() {
		return this.query;
	}

	@Override
	public void query(@Nullable String query) {
		this.query = (query != null) ? UrlPath.encodeQuery(query) : null;
	}

	@Override
	public @Nullable Path filename() {
		return this.filename;
	}

	@Override
	public void filename(@Nullable Path filename) {
		this.filename = filename;
	}

	@Override
	public String pathInfo() {
		return this.pathInfo;
	}

	@Override
	public void pathInfo(String pathInfo) {
		this.pathInfo = pathInfo;
	}

	@Override
	public @Nullable String handler() {
		return this.handler;
	}

	@Override
	public void handler(@Nullable String handler) {
		this.handler = handler;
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
	public void requireAuthentication() {
		this.authenticationRequired = true;
	}

	@Override
	public Mono<Boolean> isPersonal() {
		return (this.user != null || this.headersIn.containsHeader(HttpHeaders.AUTHORIZATION)
				|| this.head.headers().containsHeader(HttpHeaders.AUTHORIZATION)) ? Mono.just(true)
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
	public Table notes() {
		return this.notes;
	}

	@Override
	public Table env() {
		return this.env;
	}

	@Override
	public Set<HttpMethod> allowedMethods() {
		return this.allowedMethods;
	}

	@Override
	public int status() {
		return this.transport.status();
	}

	@Override
	public void status(int status) {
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
		return this.head.method() + " " + basePath() + this.head.rawPath();
	}

}
