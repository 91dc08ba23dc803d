package io.apachemod.servlet.internal;

import java.util.function.Function;

import jakarta.servlet.http.HttpServletResponse;
import reactor.core.publisher.Mono;

import io.apachemod.support.internal.net.ByteStream;

/** Hands a client's connection to another protocol, behind a 101. */
final class ProtocolSwitch {

	private final ServletTransport transport;

	private volatile boolean asked;

	ProtocolSwitch(ServletTransport transport) {
		this.transport = transport;
	}

	/** Tells whether the response that is about to be sent is that 101. */
	boolean isDue() {
		return this.asked && this.transport.status() == HttpServletResponse.SC_SWITCHING_PROTOCOLS;
	}

	Mono<Void> after(Mono<Void> head, Function<ByteStream, Mono<Void>> protocol) {
		this.asked = true;
		return head.then(Mono.defer(() -> this.transport.thread.run(() -> {
			protocol.apply(this.transport.server.upgrade(this.transport.connection().pool())).subscribe();
			return Mono.empty();
		})));
	}

}
