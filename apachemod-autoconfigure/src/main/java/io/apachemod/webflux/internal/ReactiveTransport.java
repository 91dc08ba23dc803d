package io.apachemod.webflux.internal;

import java.net.InetSocketAddress;
import java.nio.file.FileSystems;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;
import reactor.core.publisher.Sinks;
import reactor.util.context.Context;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;
import org.springframework.http.HttpStatusCode;
import org.springframework.http.ZeroCopyHttpOutputMessage;
import org.springframework.http.server.reactive.HttpHandler;
import org.springframework.http.server.reactive.ServerHttpRequest;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.http.server.reactive.ServerHttpResponseDecorator;
import org.springframework.http.server.reactive.observation.ServerRequestObservationContext;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebSession;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeCodec;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.bucket.internal.Step;
import io.apachemod.config.internal.files.FileSnapshot;
import io.apachemod.engine.internal.Engine;
import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.engine.internal.transport.Transport;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Connection;
import io.apachemod.support.internal.net.ByteStream;
import io.apachemod.support.internal.request.ForwardedPrefix;
import io.apachemod.support.internal.request.TakenHeaders;
import io.apachemod.support.internal.response.SharedBody;
import io.apachemod.webflux.internal.server.NativeExchange;
import io.apachemod.webflux.internal.server.NativeResponse;

/** One WebFlux exchange, as the engine needs it. */
final class ReactiveTransport implements Transport {

	private final ServerHttpRequest direct;

	private final ServerHttpRequest request;

	private final ServerHttpResponse response;

	private final HttpHandler application;

	private final Context context;

	private final NativeExchange server;

	private final RequestHead head;

	private final @Nullable NativeResponse nativeResponse;

	private final BeforeCommitActions commitActions;

	private final ResponseSender sender;

	private final Sinks.Empty<Void> answeredEarly = Sinks.empty();

	private volatile boolean letGo;

	private final @Nullable BrigadeSink subrequestSink;

	private final ConnectionState connection;

	private final boolean forwarded;

	private final boolean front;

	private int earlierRequests;

	private boolean sentToSink;

	private @Nullable RequestCycle cycle;

	private @Nullable RequestBodySource bodySource;

	private @Nullable Brigade readAhead;

	private @Nullable ServerHttpRequest applicationRequest;

	private @Nullable ServerWebExchange exchange;

	/** Only a client's own request has one. */
	private @Nullable RequestObservation observation;

	/**
	 * @param direct the request as it came
	 * @param request the same, with the forwarded headers applied that Boot is told to
	 * trust
	 * @param front whether the rules judge the connection, whatever Boot is told
	 */
	ReactiveTransport(ServerHttpRequest direct, ServerHttpRequest request, ServerHttpResponse response,
			HttpHandler application, Context context, NativeExchange server, boolean front) {
		this(direct, request, response, application, context, server, front, null, null);
	}

	private ReactiveTransport(ServerHttpRequest direct, ServerHttpRequest request, ServerHttpResponse response,
			HttpHandler application, Context context, NativeExchange server, boolean front,
			@Nullable RequestHead subrequest, @Nullable BrigadeSink subrequestSink) {
		this.subrequestSink = subrequestSink;
		this.direct = direct;
		this.request = request;
		this.response = response;
		this.application = application;
		this.context = context;
		this.server = server;
		this.front = front;
		// With no server, a request is all that there is of its connection
		this.connection = Objects.requireNonNullElseGet(this.server.connectionState(),
				() -> new ConnectionState((pool) -> {
					if (this.cycle != null) {
						this.cycle.request().pool().onEnd(pool::destroy);
					}
				}));
		this.head = (subrequest != null) ? subrequest : readHead();
		this.nativeResponse = server.responseOf(response);
		this.forwarded = direct != request
				|| RequestHead.showProxy((subrequest != null) ? direct.getHeaders() : this.head.headers());
		this.commitActions = new BeforeCommitActions(response);
		this.sender = new ResponseSender(response, this.server, this.nativeResponse, context);
	}

	private RequestHead readHead() {
		RequestHead head = RequestHead.of(this.request.getMethod(), this.server.protocol(), this.request.getURI(),
				this.request.getPath().contextPath().value(), this.request.getPath().pathWithinApplication().value(),
				this.server.headersOf(this.request), this.request.getRemoteAddress());
		if (!this.front || !this.server.hasServer()) {
			return head;
		}
		Connection connection = connection();
		InetSocketAddress named = head.headers().getHost();
		InetSocketAddress host = (named != null) ? named : connection.localAddress();
		return (host == null) ? head.from(connection, "localhost", -1)
				: head.from(connection, host.getHostString(), (host.getPort() > 0) ? host.getPort() : -1);
	}

	static @Nullable ReactiveTransport of(ServerWebExchange exchange) {
		ServerHttpResponse response = exchange.getResponse();
		while (response instanceof ServerHttpResponseDecorator decorator) {
			if (decorator instanceof ApplicationResponse ours) {
				return ours.transport();
			}
			response = decorator.getDelegate();
		}
		return null;
	}

	Mono<Void> serve(Engine engine, @Nullable RequestObservation observation) {
		this.observation = observation;
		this.earlierRequests = this.connection.countRequest();
		this.server.watchForDisconnect();
		this.cycle = engine.begin(this);
		if (this.direct != this.request) {
			TakenHeaders.note(this.cycle.request(), TakenHeaders.bySpring(this.direct.getHeaders()::getOrEmpty));
		}
		markForwardedPrefix();
		if (observation != null) {
			observation.attachTo(this.cycle.request());
		}
		Mono<Void> run = this.cycle.run(this.context);
		if (this.server.hasServer()) {
			return Step.isDone(run) ? run : Mono.firstWithSignal(run, this.answeredEarly.asMono());
		}
		// A test client with no server reads a stream only after the handler has
		// completed, so the request must outlive that
		return Mono.create((sink) -> {
			sink.onCancel(run.subscribe(null, sink::error, sink::success, Context.of(sink.contextView())));
			this.sender.written()
				.onErrorResume((reportedByTheRun) -> Mono.never())
				.subscribe(null, null, sink::success);
		});
	}

	private void markForwardedPrefix() {
		if (this.direct != this.request
				&& !this.direct.getPath().contextPath().equals(this.request.getPath().contextPath())) {
			ForwardedPrefix.mark(cycle().request());
		}
	}

	RequestCycle cycle() {
		return Objects.requireNonNull(this.cycle);
	}

	RequestCycle enterInnerStage(ServerWebExchange exchange) {
		this.exchange = exchange;
		ServerHttpRequest seen = exchange.getRequest();
		if (seen != this.applicationRequest) {
			cycle().adopt(seen.getMethod(), seen.getPath().contextPath().value(),
					seen.getPath().pathWithinApplication().value(), seen.getURI().getRawQuery(), seen.getHeaders());
		}
		return cycle();
	}

	@Override
	public Mono<Void> callApplication(RequestCycle cycle) {
		this.cycle = cycle;
		// A request in the background comes here without having been served
		markForwardedPrefix();
		ServerHttpRequest request = new ApplicationRequest(this.request, cycle, this.response.bufferFactory());
		this.applicationRequest = request;
		return this.server.onEventLoop(() -> this.application.handle(request,
				new ApplicationResponse(this.response, this, this.commitActions)));
	}

	@Override
	public Mono<Void> onEventLoop(Supplier<Mono<Void>> work) {
		return this.server.onEventLoop(work);
	}

	@Override
	public void reset() {
		this.commitActions.clear();
		this.exchange = null;
		if (this.observation != null) {
			this.observation.redirected(status());
		}
	}

	@Override
	public boolean isOpen() {
		return this.server.isOpen();
	}

	@Override
	public Transport forSubrequest(RequestHead head, BrigadeSink sink) {
		return new ReactiveTransport(this.direct, this.request, new SubrequestResponse(this.response.bufferFactory()),
				this.application, this.context, this.server, this.front, head, sink);
	}

	@Override
	public boolean isForwarded() {
		return this.forwarded;
	}

	@Override
	public Connection connection() {
		return new ConnectionState.View(this.connection,
				Objects.requireNonNullElseGet(this.server.connectionId(), this.direct::getId),
				(this.server.peer() instanceof InetSocketAddress peer) ? peer : this.direct.getRemoteAddress(),
				(this.front && this.server.acceptedAt() instanceof InetSocketAddress own) ? own
						: this.direct.getLocalAddress(),
				this.earlierRequests, this.direct.getSslInfo() != null);
	}

	@Override
	public RequestHead head() {
		return this.head;
	}

	/** Netty marks every HTTP/3 request with no length as chunked, a plain GET too. */
	@Override
	public Mono<Void> awaitFraming() {
		RequestHead head = this.head;
		if (!head.protocol().startsWith("HTTP/3") || !head.headers().containsHeader(HttpHeaders.TRANSFER_ENCODING)
				|| !(head.method().equals(HttpMethod.GET) || head.method().equals(HttpMethod.HEAD))) {
			return Mono.empty();
		}
		return receive().doOnNext((first) -> {
			this.readAhead = first;
			if (first.hasEos() && first.length() == 0) {
				head.headers().remove(HttpHeaders.TRANSFER_ENCODING);
			}
		}).then();
	}

	@Override
	public HttpHeaders responseHeaders() {
		return (this.nativeResponse != null) ? this.nativeResponse.headers() : this.response.getHeaders();
	}

	@Override
	public void forEachResponseHeader(BiConsumer<String, String> action) {
		if (this.nativeResponse != null) {
			this.nativeResponse.forEachHeader(action);
		}
		else {
			Transport.super.forEachResponseHeader(action);
		}
	}

	@Override
	public Outcome lookAtFiles(Function<FileSnapshot, Outcome> look) {
		return this.server.lookAtFiles(look);
	}

	@Override
	public int status() {
		HttpStatusCode status = this.response.getStatusCode();
		return (status != null) ? status.value() : 200;
	}

	@Override
	public void status(int status) {
		this.response.setRawStatusCode(status);
	}

	@Override
	public Mono<Brigade> receive() {
		if (this.subrequestSink != null) {
			return Mono.just(Brigade.of(Bucket.eos()));
		}
		Brigade first = this.readAhead;
		if (first != null) {
			this.readAhead = null;
			return Mono.just(first);
		}
		if (this.bodySource == null) {
			this.bodySource = new RequestBodySource(
					BrigadeCodec.decode(this.request.getBody(), cycle().request().pool()), cycle().request().pool());
		}
		return this.bodySource.next();
	}

	@Override
	public Mono<Void> beforeOutput() {
		return this.commitActions.run();
	}

	@Override
	public boolean sendsAsFile(Brigade body) {
		// Under TLS, HTTP/2 or its own compression, Netty would read the file on the
		// event loop.
		// An open file is sent past Spring, and so past any decorator
		return this.response instanceof ZeroCopyHttpOutputMessage && this.head.protocol().startsWith("HTTP/1")
				&& this.direct.getSslInfo() == null && this.connection.filters().isEmpty() && !this.server.compresses()
				&& body.first() instanceof FileBucket file && file.length() == body.length()
				&& file.path().getFileSystem() == FileSystems.getDefault()
				&& (file.channel() == null || this.nativeResponse != null);
	}

	@Override
	public Mono<Void> send(Brigade brigade) {
		if (this.subrequestSink != null) {
			this.sentToSink = true;
			return this.subrequestSink.pass(brigade);
		}
		RequestObservation observation = this.head.headers().containsHeader(HttpHeaders.UPGRADE) ? null
				: this.observation;
		if (observation != null && isOpen() && (brigade.length() != 0 || brigade.hasEos())) {
			observation.caughtUp(brigade.length() == 0);
		}
		Mono<Void> sent = sendAndLetGo(brigade);
		return (observation == null) ? sent : Step.inTurn(sent, () -> {
			observation.caughtUp(true);
			return Mono.empty();
		});
	}

	@Override
	public boolean expectsTrailers() {
		return this.subrequestSink == null && this.server.expectsTrailers();
	}

	@Override
	public boolean isCommitted() {
		return this.sentToSink || this.sender.hasBegun() || this.response.isCommitted();
	}

	/**
	 * Reactor Netty ends a response only when its handler has. So a client that has its
	 * answer before the cache has the body is let go, as if it had left.
	 */
	private Mono<Void> sendAndLetGo(Brigade brigade) {
		SharedBody shared = brigade.hasEos() ? SharedBody.of(cycle().request()) : null;
		Mono<Void> sent = this.sender.send(brigade, cycle().request().pool(), this.commitActions.handBack());
		return (shared == null || !shared.isAnsweredEarly()) ? sent : Step.inTurn(sent, () -> {
			this.letGo = true;
			this.answeredEarly.tryEmitEmpty();
			return Mono.empty();
		});
	}

	@Override
	public Mono<Void> abort() {
		if (this.letGo) {
			// The connection may be another request's by now
			return Mono.empty();
		}
		this.server.resetOnClose();
		return this.sender.breakOff();
	}

	@Override
	public boolean canUpgrade() {
		return this.subrequestSink == null && this.server.hasServer();
	}

	@Override
	public Mono<Void> upgrade(Mono<Void> head, Function<ByteStream, Mono<Void>> protocol) {
		return head.then(Mono.defer(() -> this.server.onEventLoop(() -> this.server.upgrade(protocol))));
	}

	@Override
	public Mono<Boolean> hasApplicationUser() {
		ServerWebExchange exchange = this.exchange;
		if (exchange == null) {
			return Mono.just(false);
		}
		Mono<Boolean> principal = Step.isDone(exchange.getPrincipal()) ? Mono.just(false)
				: PrincipalWebFilter.known(exchange).hasElement();
		// Asking for a session makes one, which is not worth it where no cookie could
		// name one
		return !exchange.getRequest().getHeaders().containsHeader(HttpHeaders.COOKIE) ? principal : principal
			.flatMap((known) -> known ? Mono.just(true) : exchange.getSession().map(WebSession::isStarted));
	}

	@Override
	public @Nullable String route() {
		return observationContext().map(ServerRequestObservationContext::getPathPattern).orElse(null);
	}

	@Override
	public void route(String route) {
		observationContext().ifPresent((observation) -> observation.setPathPattern(route));
	}

	@Nullable RequestObservation observation() {
		return this.observation;
	}

	private Optional<ServerRequestObservationContext> observationContext() {
		return (this.exchange != null) ? ServerRequestObservationContext.findCurrent(this.exchange.getAttributes())
				: Optional.ofNullable(this.observation).map(RequestObservation::context);
	}

}
