package io.apachemod.mod.cache.internal.link;

import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.Disposable;
import reactor.core.Disposables;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.PurgeOrder;
import io.apachemod.pool.Pool;

/**
 * This instance's link to the others: it checks the log on each nudge and at intervals,
 * and knows until when the own stores are sure to have had every purge. It lasts through
 * reloads.
 */
public final class PurgeLink {

	private static final Log logger = LogFactory.getLog(PurgeLink.class);

	private static final Duration BETWEEN_TRIES = Duration.ofMillis(250);

	/** After an outage, the others get this long to send the purges that they owe. */
	private static final Duration SETTLING = Duration.ofSeconds(1);

	private static final Duration FIRST_ANSWER = Duration.ofSeconds(5);

	/** How long the driver is left to reconnect the store by itself. */
	private static final Duration DRIVERS_TURN = Duration.ofSeconds(3);

	private final PurgeLog log;

	private final OwnStores own;

	private final Clock clock;

	private final PurgeSender sender;

	private final PurgeReader reader;

	private final List<Follower> followers = new CopyOnWriteArrayList<>();

	/** One for each configuration that is live, the newest first. */
	private final List<CircuitBreakerStore> shared = new CopyOnWriteArrayList<>();

	private final Disposable.Swap timer = Disposables.swap();

	/**
	 * Counts the driver's connections, each of which may be to a Redis that went back.
	 */
	private final AtomicLong connections = new AtomicLong();

	/** That count when the last check began that succeeded. */
	private volatile long checkedConnections;

	private volatile LinkTimes times;

	private volatile State state = State.STARTING;

	/** When the last check began that reached the end of the log. */
	private volatile @Nullable Moment heard;

	/** When the last check began whose purges are all done. */
	private volatile @Nullable Moment vouched;

	/** Completes when a check that has not yet begun is done. */
	private CompletableFuture<Boolean> next = new CompletableFuture<>();

	private boolean checking;

	private boolean again;

	// Only the one check that is running uses these

	private int failures;

	private long settledAt;

	private long storeSeenAt = System.nanoTime();

	private long choresAt = System.nanoTime();

	public PurgeLink(PurgeLog log, OwnStores own, LinkTimes times, LinkStatistics statistics, Clock clock, Pool pool) {
		this.log = log;
		this.own = own;
		this.times = times;
		this.clock = clock;
		this.sender = new PurgeSender(log, own, () -> this.times, statistics);
		this.reader = new PurgeReader(log, own, this.sender, () -> this.times, statistics);
		pool.onEnd(this::close);
		log.onConnected(this.connections::incrementAndGet);
	}

	private void close() {
		this.timer.dispose();
		if (unsent() > 0) {
			logger.warn(unsent() + " purges were never sent, since Redis was away. "
					+ "Other instances may serve what they match until that expires, or is purged again.");
		}
	}

	/** Takes the Redis store of a configuration, for as long as its pool lasts. */
	public void share(CircuitBreakerStore store, LinkTimes times, Pool pool) {
		this.times = times;
		store.shareWhile(() -> this.state == State.UP && this.sender.owed() == 0 && !this.log.isStopped(), this::check);
		store.trustBy(new SharedTrust(this));
		this.shared.add(0, store);
		pool.onEnd(() -> this.shared.remove(store));
	}

	/**
	 * Takes one of the own stores of a configuration.
	 * @param bookmark {@code null} for a store that begins empty
	 */
	public void follow(CircuitBreakerStore store, @Nullable Bookmark bookmark, Pool pool) {
		Follower follower = new Follower(store, (bookmark != null) ? bookmark : Bookmark.inMemory(),
				bookmark == null && this.reader.position() != null, this, this.clock);
		store.trustBy(follower);
		this.followers.add(follower);
		pool.onEnd(() -> this.followers.remove(follower));
	}

	/** Gives new stores a moment to catch up, so that their first requests are hits. */
	public void start() {
		boolean away = this.state == State.DOWN || this.shared.get(0).isLeftOut();
		Mono<Void> checked = nextCheck().then(Mono.defer(this::joinAll));
		if (!away) {
			checked.timeout(FIRST_ANSWER, Mono.empty()).block();
		}
	}

	private Mono<Void> joinAll() {
		return !isReachable() ? Mono.empty()
				: Mono.when(this.followers.stream()
					.map((follower) -> Mono.fromFuture(follower.join(this.reader, this.own), true))
					.toList());
	}

	/** Purges Redis and tells the others. If that fails, it is done on Redis's return. */
	public Mono<Void> send(PurgeOrder order) {
		CircuitBreakerStore store = this.shared.stream().findFirst().orElse(null);
		if (store == null) {
			return Mono.empty();
		}
		return ((isReachable() && !store.isLeftOut()) ? this.sender.send(order, store)
				: Mono.<Void>error(new IllegalStateException("The store is away")))
			.onErrorMap((ex) -> {
				this.sender.owe(order);
				if (isReachable()) {
					store.leaveOut(ex);
					check();
				}
				return store.postponed(order, ex);
			});
	}

	/** Notes that this instance is purging its own stores of its own purge. */
	public void await(CompletableFuture<?> purge) {
		this.reader.await(purge);
	}

	private Mono<Void> nextCheck() {
		CompletableFuture<Boolean> next;
		synchronized (this) {
			next = this.next;
		}
		check();
		return Mono.fromFuture(next, true).then();
	}

	private void check() {
		CompletableFuture<Boolean> waiting;
		synchronized (this) {
			this.again = this.checking;
			if (this.checking || this.timer.isDisposed()) {
				return;
			}
			this.checking = true;
			waiting = this.next;
			this.next = new CompletableFuture<>();
		}
		Moment began = Moment.now(this.clock);
		Mono.defer(this::connect)
			.then(Mono.defer(this::read))
			.then(Mono.fromRunnable(() -> succeeded(began, waiting)))
			.doOnError((ex) -> {
				failed(ex);
				waiting.complete(false);
			})
			.onErrorComplete()
			.doFinally((signal) -> scheduleNext())
			.subscribeOn(Schedulers.parallel())
			.subscribe();
	}

	/** The driver would wait longer and longer, and for ever on a server that hangs. */
	private Mono<Void> connect() {
		long now = System.nanoTime();
		if (this.shared.stream().noneMatch(CircuitBreakerStore::isLeftOut)) {
			this.storeSeenAt = now;
		}
		boolean anew = this.failures > 1 || now - this.storeSeenAt > DRIVERS_TURN.toNanos();
		if (anew) {
			this.storeSeenAt = now;
		}
		return (isReachable() && !anew && !this.log.missesNudges()) ? Mono.empty()
				: this.log.connect(anew, this::check);
	}

	private Mono<Void> read() {
		long connections = connections();
		boolean routine = this.state == State.UP && isChecked(connections);
		return this.reader.check()
			.then(routine ? Mono.empty() : Mono.defer(this.reader::checkServers))
			.doOnSuccess((done) -> {
				this.checkedConnections = connections;
				doChores(routine);
			});
	}

	/** Does what need not be done on each nudge. */
	private void doChores(boolean routine) {
		long now = System.nanoTime();
		if (this.state == State.UP && now - this.choresAt < TimeUnit.MILLISECONDS.toNanos(this.times.interval())) {
			return;
		}
		this.choresAt = now;
		PurgeLog.Position position = Objects.requireNonNull(this.reader.position());
		Mono.fromFuture(this.reader.done(), true)
			.then(Mono.defer(this::joinAll))
			.doOnSuccess((joined) -> this.followers.forEach((follower) -> follower.save(position)))
			.subscribe();
		if (routine) {
			// A node that hangs must not hold up the purges
			this.reader.checkServers().subscribe();
		}
	}

	private void succeeded(Moment began, CompletableFuture<Boolean> waiting) {
		this.failures = 0;
		this.heard = began;
		if (this.state == State.DOWN) {
			this.settledAt = System.nanoTime() + SETTLING.toNanos();
			this.state = State.SETTLING;
		}
		this.shared.stream().findFirst().ifPresent(this.sender::flush);
		if (this.state == State.SETTLING && began.nanos() - this.settledAt < 0) {
			waiting.complete(false);
			return;
		}
		this.state = State.UP;
		Mono.fromFuture(this.reader.done(), true).doFinally((signal) -> {
			vouch(began);
			waiting.complete(true);
		}).subscribe();
	}

	private synchronized void vouch(Moment moment) {
		Moment last = this.vouched;
		if (last == null || moment.nanos() - last.nanos() > 0) {
			this.vouched = moment;
		}
	}

	private void failed(Throwable cause) {
		this.failures++;
		this.state = State.DOWN;
		if (!this.timer.isDisposed() && !this.log.isStopped()) {
			this.shared.forEach((store) -> store.leaveOut(cause));
		}
	}

	private synchronized void scheduleNext() {
		this.checking = false;
		if (this.state == State.DOWN) {
			this.next.complete(false);
			this.next = new CompletableFuture<>();
		}
		long delay = (this.again && this.state != State.DOWN) ? 0 : (this.state == State.UP && this.sender.owed() == 0)
				? this.times.interval() : BETWEEN_TRIES.toMillis();
		this.timer.update(Schedulers.parallel().schedule(this::check, delay, TimeUnit.MILLISECONDS));
	}

	private boolean isReachable() {
		State state = this.state;
		return state == State.UP || state == State.SETTLING;
	}

	private boolean isWithin(@Nullable Moment moment, long millis) {
		return moment != null && moment.age(this.clock) < millis;
	}

	boolean isInStep() {
		return isWithin(this.vouched, this.times.overdue());
	}

	/** Tells whether no purge older than the greatest lag can have been missed. */
	boolean vouches() {
		return isWithin(this.vouched, this.times.maxLag());
	}

	/** Tells whether a response came from the handler within the greatest lag. */
	boolean isRecent(StoredResponse response) {
		long age = this.clock.millis() - response.freshness().received().toEpochMilli();
		return age >= 0 && age < this.times.maxLag();
	}

	/**
	 * Tells whether a response that is still arriving may be given to one more client.
	 */
	public boolean trusts(StoredResponse response) {
		return vouches() || isRecent(response);
	}

	/** Nobody waits for a Redis that is known to be away. */
	Mono<Void> catchUpIfOverdue() {
		if (this.state != State.UP || isWithin(this.heard, this.times.overdue())
				|| this.shared.stream().anyMatch(CircuitBreakerStore::isLeftOut)) {
			return Mono.empty();
		}
		return catchUp();
	}

	/** Waits for a check, as long as a request waits for Redis. */
	Mono<Void> catchUp() {
		return nextCheck().timeout(Duration.ofMillis(this.times.timeout()), Mono.empty())
			.publishOn(Schedulers.parallel());
	}

	long connections() {
		return this.connections.get();
	}

	/** Tells whether the log has been checked since so many connections were made. */
	boolean isChecked(long connections) {
		return this.checkedConnections >= connections;
	}

	public boolean isUp() {
		return this.state == State.UP;
	}

	public String state() {
		return this.state.name().toLowerCase(Locale.ROOT);
	}

	/** Returns the number of purges that wait to be sent. */
	public int unsent() {
		return this.sender.owed();
	}

	/**
	 * Returns the seconds since the own stores were last known to have had every purge.
	 */
	public double age() {
		Moment vouched = this.vouched;
		return (vouched != null) ? vouched.age(this.clock) / 1000.0 : Double.NaN;
	}

	private enum State {

		STARTING, UP, DOWN, SETTLING

	}

}
