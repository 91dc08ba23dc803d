package io.apachemod.mod.proxy.internal.tunnel;

import java.time.Duration;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.support.internal.net.ByteStream;

/** Copies bytes both ways between two connections, each piece once the last has left. */
final class Tunnel {

	private Tunnel() {
	}

	/** Closes both when either has ended, or nothing has moved for the timeout. */
	static Mono<Void> run(ByteStream client, ByteStream upstream, Duration timeout) {
		return Flux.merge(copy(client, upstream), copy(upstream, client))
			.timeout(timeout)
			.takeWhile(Boolean::booleanValue)
			.onErrorComplete()
			.doFinally((signal) -> {
				client.close();
				upstream.close();
			})
			.then();
	}

	/** Gives true for each piece, and false at the end. */
	private static Flux<Boolean> copy(ByteStream from, ByteStream to) {
		return from.read()
			.flatMap((bytes) -> to.write(bytes).thenReturn(true))
			.defaultIfEmpty(false)
			.repeat()
			.takeUntil((moved) -> !moved)
			// A side that takes no more may still have sent something before its end
			.onErrorComplete();
	}

}
