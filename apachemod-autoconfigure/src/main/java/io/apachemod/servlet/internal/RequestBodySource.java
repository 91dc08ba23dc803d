package io.apachemod.servlet.internal;

import java.util.Arrays;

import reactor.core.publisher.Mono;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.thread.ContainerThread;

/** Reads the request's body from the container, a piece at a time. */
final class RequestBodySource {

	private static final int PIECE = 16 * 1024;

	private final NativeExchange server;

	private final ContainerThread thread;

	RequestBodySource(NativeExchange server, ContainerThread thread) {
		this.server = server;
		this.thread = thread;
	}

	Mono<Brigade> next() {
		return this.thread.read(() -> {
			byte[] piece = new byte[PIECE];
			int count = this.server.request().getInputStream().read(piece);
			return Mono.just(Brigade
				.of((count < 0) ? Bucket.eos() : Bucket.of((count == PIECE) ? piece : Arrays.copyOf(piece, count))));
		});
	}

}
