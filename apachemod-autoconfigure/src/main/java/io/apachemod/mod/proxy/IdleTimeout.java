package io.apachemod.mod.proxy;

import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicInteger;

import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.http.HttpStatus;
import org.springframework.web.server.ResponseStatusException;

/**
 * Ends an exchange in which nothing moves. A timeout on reads alone would blame the
 * upstream for a slow client, and miss an upstream that does not read.
 */
final class IdleTimeout {

	/** A short timeout is meant for the upstream, and not for a client on a bad line. */
	private static final Duration LEAST_FOR_CLIENTS = Duration.ofSeconds(60);

	private final long forUpstream;

	private final long forClient;

	private final AtomicInteger waitsOnClient = new AtomicInteger();

	private volatile long lastMove = now();

	IdleTimeout(Duration timeout) {
		this.forUpstream = timeout.toNanos();
		this.forClient = Math.max(this.forUpstream, LEAST_FOR_CLIENTS.toNanos());
	}

	void moved() {
		this.lastMove = now();
	}

	/** Starts the clock anew, as if the next move came this much later. */
	void allow(Duration extra) {
		this.lastMove = now() + Math.max(0, extra.toNanos());
	}

	/** Counts the time of a read or a write against the client. */
	<T> Mono<T> onClient(Mono<T> work) {
		return Mono.using(this.waitsOnClient::incrementAndGet, (count) -> work, (count) -> {
			moved();
			this.waitsOnClient.decrementAndGet();
		});
	}

	private boolean waitsOnClient() {
		return this.waitsOnClient.get() > 0;
	}

	/** Fails when the time is up: with a 408, if the client is the one to blame. */
	<T> Mono<T> alarm() {
		return Mono.defer(() -> Mono.delay(Duration.ofNanos(Math.max(0, Math.min(left(), this.forUpstream)))))
			.repeat(() -> left() > 0)
			.then(Mono.error(() -> waitsOnClient() ? new ResponseStatusException(HttpStatus.REQUEST_TIMEOUT)
					: new TimeoutException("It has been silent for too long")));
	}

	/** By the clock of the alarm's own timer. */
	static long now() {
		return Schedulers.parallel().now(TimeUnit.NANOSECONDS);
	}

	private long left() {
		return (waitsOnClient() ? this.forClient : this.forUpstream) - (now() - this.lastMove);
	}

}
