package io.apachemod.mod.cache.internal.lease;

import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import io.apachemod.mod.cache.internal.store.Leases;

/**
 * One request's claim to be the only one, on all instances, that fetches a response.
 * <p>
 * While it is held, its name has the holder's token, which is renewed until the holder is
 * done or dead. For a moment afterwards the name has the outcome. Those who have waited
 * read it there, and so does one whose lookup has just missed the response.
 */
public final class Lease {

	/** How long the others wait for a holder that has died. */
	private static final Duration LIFE = Duration.ofMillis(1500);

	private static final Duration BETWEEN_RENEWALS = LIFE.dividedBy(4);

	private static final Duration FIRST_PAUSE = Duration.ofMillis(10);

	private static final Duration LONGEST_PAUSE = Duration.ofMillis(100);

	private final Leases leases;

	private final Duration timeout;

	private final String key;

	private final String name;

	private final String instance;

	private final String token;

	private final Disposable.Swap renewals = Disposables.swap();

	private volatile boolean claimed;

	private volatile boolean waited;

	private Duration pause = FIRST_PAUSE;

	/**
	 * @param timeout how long the store has for each answer
	 * @param instance is the same in all leases of one cache
	 */
	public Lease(Leases leases, Duration timeout, String key, String name, String instance) {
		this.leases = leases;
		this.timeout = timeout;
		this.key = key;
		this.name = name;
		this.instance = instance;
		this.token = instance + "-" + Long.toHexString(ThreadLocalRandom.current().nextLong());
	}

	/**
	 * Takes the lease, or waits for its holder.
	 * @param lookedAgain whether the request has looked once more for a response that was
	 * stored a moment ago
	 * @return the outcome of another's lease, or nothing if this request is to go on to
	 * its handler, as also where the store fails
	 */
	public Mono<LeaseOutcome> take(boolean lookedAgain) {
		return claim("", lookedAgain).onErrorComplete();
	}

	private Mono<LeaseOutcome> claim(String expected, boolean lookedAgain) {
		this.claimed = true;
		return replace(expected, this.token).timeout(this.timeout).flatMap((found) -> {
			if (found.equals(this.token)) {
				renew();
				return Mono.empty();
			}
			this.claimed = false;
			LeaseOutcome outcome = outcomeIn(found);
			if (outcome == null) {
				return afterPause(lookedAgain);
			}
			// An instance knows by itself what it has stored
			boolean news = this.waited ? outcome != LeaseOutcome.GIVEN_UP
					: outcome == LeaseOutcome.STORED && !lookedAgain && !found.startsWith(this.instance);
			return news ? Mono.just(outcome) : expected.isEmpty() ? claim(found, lookedAgain) : Mono.empty();
		});
	}

	private Mono<LeaseOutcome> afterPause(boolean lookedAgain) {
		this.waited = true;
		Duration pause = this.pause;
		this.pause = Collections.min(List.of(pause.multipliedBy(2), LONGEST_PAUSE));
		return Mono.delay(pause).flatMap((over) -> claim("", lookedAgain));
	}

	private static @Nullable LeaseOutcome outcomeIn(String text) {
		return Stream.of(LeaseOutcome.values())
			.filter((outcome) -> text.endsWith(" " + outcome))
			.findAny()
			.orElse(null);
	}

	/** Tells whether another instance's request has held the lease meanwhile. */
	public boolean hasWaited() {
		return this.waited;
	}

	private void renew() {
		this.renewals.update(Flux.interval(BETWEEN_RENEWALS)
			.onBackpressureDrop()
			.concatMap((tick) -> replace(this.token, this.token), 0)
			.takeWhile(this.token::equals)
			.onErrorComplete()
			.subscribe());
	}

	/** Gives the lease up, if it is held. Only the first call counts. */
	public synchronized void end(LeaseOutcome outcome) {
		if (this.renewals.isDisposed()) {
			return;
		}
		this.renewals.dispose();
		if (this.claimed) {
			replace(this.token, this.token + " " + outcome).onErrorComplete().subscribe();
		}
	}

	private Mono<String> replace(String expected, String text) {
		return Mono.defer(() -> this.leases.replace(this.key, this.name, expected, text, LIFE));
	}

}
