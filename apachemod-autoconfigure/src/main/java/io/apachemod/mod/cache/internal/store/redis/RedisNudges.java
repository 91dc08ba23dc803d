package io.apachemod.mod.cache.internal.store.redis;

import java.time.Duration;

import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;

import org.springframework.core.NestedExceptionUtils;
import org.springframework.data.redis.connection.ReactiveRedisConnectionFactory;
import org.springframework.data.redis.connection.ReactiveSubscription;

import io.apachemod.pool.Pool;

/**
 * The subscription that says when the log has grown, on a connection of its own. Without
 * it, purges still come with each check.
 */
final class RedisNudges {

	/** A nudge comes within this time of its record, unless its connection is dead. */
	private static final long LATEST = Duration.ofMillis(900).toNanos();

	private final ReactiveRedisConnectionFactory factory;

	private final String channel;

	private final Disposable.Swap listening = Disposables.swap();

	private volatile boolean subscribed;

	private volatile boolean refused;

	private volatile long lastAt = System.nanoTime();

	private volatile @Nullable Long expectedSince;

	RedisNudges(ReactiveRedisConnectionFactory factory, String channel, Pool pool) {
		this.factory = factory;
		this.channel = channel;
		pool.onEnd(this.listening::dispose);
	}

	/** Subscribes, unless there is a subscription that works. */
	Mono<Void> listen(Runnable onNudge) {
		if (this.subscribed && !areMissing()) {
			return Mono.empty();
		}
		stop();
		Pool pool = Pool.create();
		RedisCommands redis = new RedisCommands(this.factory, pool);
		this.listening.update(pool::destroy);
		return redis.connection()
			.flatMap((connection) -> connection.pubSubCommands().createSubscription())
			.flatMap((subscription) -> subscribe(subscription, onNudge, pool))
			.doOnSuccess((done) -> this.refused = false)
			.onErrorComplete(this::noteRefusal)
			.doOnSuccess((done) -> this.subscribed = true);
	}

	private Mono<Void> subscribe(ReactiveSubscription subscription, Runnable onNudge, Pool pool) {
		pool.onEnd(subscription.receive().onErrorComplete().subscribe((message) -> {
			this.lastAt = System.nanoTime();
			this.expectedSince = null;
			onNudge.run();
		})::dispose);
		return subscription.subscribe(RedisCommands.bytes(this.channel));
	}

	/** An ACL, or a proxy, may allow no channels. */
	private boolean noteRefusal(Throwable ex) {
		String message = String.valueOf(NestedExceptionUtils.getMostSpecificCause(ex).getMessage());
		if (!message.startsWith("NOPERM") && !message.startsWith("ERR")) {
			return false;
		}
		if (!this.refused) {
			LogFactory.getLog(RedisNudges.class)
				.warn("Purges of other instances take up to a second to arrive, since Redis refuses the channel '"
						+ this.channel + "': " + message);
		}
		this.refused = true;
		return true;
	}

	void stop() {
		this.subscribed = false;
		this.expectedSince = null;
		this.listening.update(Disposables.disposed());
	}

	/** Notes that a record was read. */
	void expectOne() {
		long now = System.nanoTime();
		if (this.expectedSince == null && now - this.lastAt > LATEST) {
			this.expectedSince = now;
		}
	}

	/** A firewall may drop an idle connection without a word. */
	boolean areMissing() {
		Long since = this.expectedSince;
		return !this.refused && since != null && System.nanoTime() - since > LATEST;
	}

}
