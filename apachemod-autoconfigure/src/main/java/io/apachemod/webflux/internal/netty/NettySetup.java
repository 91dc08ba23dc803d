package io.apachemod.webflux.internal.netty;

import java.util.Map;
import java.util.Objects;

import reactor.core.publisher.Mono;
import reactor.netty.ConnectionObserver;
import reactor.netty.DisposableServer;
import reactor.netty.http.Http2SettingsSpec;
import reactor.netty.http.server.HttpRequestDecoderSpec;
import reactor.netty.http.server.HttpServer;
import reactor.netty.http.server.HttpServerConfig;
import reactor.netty.http.server.HttpServerState;

import org.springframework.boot.context.properties.PropertyMapper;
import org.springframework.boot.reactor.netty.NettyReactiveWebServerFactory;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.core.env.Environment;

import io.apachemod.support.internal.limits.BootLimits;
import io.apachemod.support.internal.limits.LimitSettings;
import io.apachemod.support.internal.limits.WebServerSetup;

/** Gives Reactor Netty the limits of the configuration. */
public final class NettySetup extends WebServerSetup
		implements WebServerFactoryCustomizer<NettyReactiveWebServerFactory> {

	private boolean hasServer;

	public NettySetup(Environment environment) {
		super(new BootLimits(environment,
				Map.of(LimitSettings.KEEP_ALIVE_TIMEOUT, "server.netty.idle-timeout", LimitSettings.KEEP_ALIVE_REQUESTS,
						"server.netty.max-keep-alive-requests", LimitSettings.LINE,
						"server.netty.max-initial-line-length")));
	}

	@Override
	public void customize(NettyReactiveWebServerFactory factory) {
		this.hasServer = true;
		factory.addServerCustomizers((server) -> new Unbound(server.doOnChannelInit((observer, channel, address) -> {
			if (limits().limitsTime()) {
				ClientTimeouts.addTo(channel, this::limits);
			}
		}).childObserve((connection, state) -> {
			if (state == HttpServerState.REQUEST_RECEIVED) {
				StreamTimeout.addTo(connection, limits());
			}
		})));
	}

	@Override
	protected boolean hasServer() {
		return this.hasServer;
	}

	private HttpServer withRoom(HttpServer server) {
		Integer line = limits().lineRoom();
		Integer head = limits().headRoom();
		if (line == null && head == null) {
			return server;
		}
		HttpRequestDecoderSpec old = server.configuration().decoder();
		HttpServer roomy = server.httpRequestDecoder(
				(decoder) -> decoder.maxInitialLineLength(Objects.requireNonNullElse(line, old.maxInitialLineLength()))
					.maxHeaderSize(Objects.requireNonNullElse(head, old.maxHeaderSize()))
					.h2cMaxContentLength(old.h2cMaxContentLength())
					.initialBufferSize(old.initialBufferSize())
					.validateHeaders(old.validateHeaders())
					.allowDuplicateContentLengths(old.allowDuplicateContentLengths())
					.allowPartialChunks(old.allowPartialChunks()));
		Http2SettingsSpec http2 = server.configuration().http2SettingsSpec();
		return (head == null || http2 == null) ? roomy : roomy.http2Settings((settings) -> {
			PropertyMapper map = PropertyMapper.get();
			map.from(http2::headerTableSize).to(settings::headerTableSize);
			map.from(http2::initialWindowSize).to(settings::initialWindowSize);
			map.from(http2::maxConcurrentStreams).to(settings::maxConcurrentStreams);
			map.from(http2::maxFrameSize).to(settings::maxFrameSize);
			map.from(http2::maxStreams).to(settings::maxStreams);
			map.from(http2::connectProtocolEnabled).to(settings::connectProtocolEnabled);
			settings.maxHeaderListSize(head);
		});
	}

	/** A server cannot be changed, so this one is only finished when it is bound. */
	private final class Unbound extends HttpServer {

		private final HttpServer server;

		Unbound(HttpServer server) {
			this.server = server;
		}

		@Override
		public HttpServerConfig configuration() {
			return this.server.configuration();
		}

		@Override
		protected HttpServer duplicate() {
			return new Unbound(this.server.observe(ConnectionObserver.emptyListener()));
		}

		@Override
		public Mono<? extends DisposableServer> bind() {
			return withRoom(this.server).bind();
		}

	}

}
