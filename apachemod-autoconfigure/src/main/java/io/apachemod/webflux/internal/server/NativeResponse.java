package io.apachemod.webflux.internal.server;

import java.nio.channels.FileChannel;
import java.util.function.BiConsumer;

import reactor.core.publisher.Mono;

import org.springframework.core.io.buffer.DataBuffer;
import org.springframework.http.HttpHeaders;

/** A server's own response with no decorator around it, which is written past Spring. */
public interface NativeResponse {

	HttpHeaders headers();

	void forEachHeader(BiConsumer<String, String> action);

	/** Sends the headers and all of the body, and releases the buffer. */
	Mono<Void> sendWhole(DataBuffer body);

	/** Sends the headers and a part of a file that the caller keeps open. */
	Mono<Void> sendFile(FileChannel file, long position, long count);

}
