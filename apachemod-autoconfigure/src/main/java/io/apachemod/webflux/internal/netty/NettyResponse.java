package io.apachemod.webflux.internal.netty;

import java.nio.channels.FileChannel;
import java.util.function.BiConsumer;

import reactor.core.publisher.Mono;
import reactor.netty.http.server.HttpServerResponse;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.core.io.buffer.NettyDataBufferFactory;
import org.springframework.http.HttpHeaders;

import io.apachemod.webflux.internal.server.NativeResponse;

/** Reactor Netty's response. */
final class NettyResponse implements NativeResponse {

	private final HttpServerResponse response;

	private final NettyHeaders headers;

	NettyResponse(HttpServerResponse response) {
		this.response = response;
		this.headers = new NettyHeaders(response.responseHeaders());
	}

	@Override
	public HttpHeaders headers() {
		return new HttpHeaders(this.headers);
	}

	@Override
	public void forEachHeader(BiConsumer<String, String> action) {
		this.headers.forEachLine(action);
	}

	@Override
	public Mono<Void> sendWhole(DataBuffer body) {
		return this.response.sendObject(NettyDataBufferFactory.toByteBuf(body)).then();
	}

	/** Spring and Reactor Netty send only files that they open themselves. */
	@Override
	public Mono<Void> sendFile(FileChannel file, long position, long count) {
		return this.response.sendObject(new UnownedFileRegion(file, position, count)).then();
	}

}
