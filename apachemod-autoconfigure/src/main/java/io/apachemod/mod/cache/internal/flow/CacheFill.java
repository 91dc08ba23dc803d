package io.apachemod.mod.cache.internal.flow;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.atomic.AtomicLong;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.MediaType;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.BrigadeSink;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.arrival.ArrivingBody;
import io.apachemod.mod.cache.internal.bridge.CacheEntries;
import io.apachemod.mod.cache.internal.delivery.FirstClient;
import io.apachemod.mod.cache.internal.delivery.FirstReader;
import io.apachemod.mod.cache.internal.key.CacheKeys;
import io.apachemod.mod.cache.internal.lease.LeaseOutcome;
import io.apachemod.mod.cache.internal.rules.NotStoredReason;
import io.apachemod.mod.cache.internal.rules.StoredResponse;
import io.apachemod.mod.cache.internal.tiers.StoredRenditions;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.support.internal.response.SharedBody;

/**
 * Takes the handler's body at the handler's pace, for the stores and for every client
 * that wants it, and publishes it if it ends well. A body that comes in one piece is
 * stored before it is sent. Any other is read by its clients as it arrives.
 */
final class CacheFill implements OutputFilter, SharedBody {

	/** With no client, a body that has given nothing for so long gets no more time. */
	private static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

	private final CacheRequest cacheRequest;

	private final Request request;

	private final List<CacheLookup.AvailableStore> stores;

	private final PendingResponse pending;

	private final StorageDecision decision;

	private final CacheUpdate update;

	private final StoredRenditions renditions;

	private final FirstClient client;

	private volatile @Nullable StoreWriters writers;

	private @Nullable StoredResponse head;

	private @Nullable OutputFilter decided;

	private volatile @Nullable Stream stream;

	private volatile long length = Bucket.UNKNOWN_LENGTH;

	private final AtomicLong seen = new AtomicLong();

	private volatile long lastWrite = System.nanoTime();

	private volatile boolean forced;

	CacheFill(CacheRequest cacheRequest, List<CacheLookup.AvailableStore> stores, PendingResponse pending,
			StorageDecision decision, CacheUpdate update, StoredRenditions renditions, FirstClient client) {
		this.cacheRequest = cacheRequest;
		this.request = cacheRequest.request();
		this.stores = stores;
		this.pending = pending;
		this.decision = decision;
		this.update = update;
		this.renditions = renditions;
		this.client = client;
	}

	@Override
	public Mono<Void> filter(Brigade brigade, BrigadeSink next) {
		if (this.decided == null) {
			this.decided = begin(brigade);
		}
		return this.decided.filter(brigade, next);
	}

	private OutputFilter begin(Brigade first) {
		this.length = first.hasEos() ? first.length() : this.request.headersOut().declaredLength();
		Path file = (first.hasEos() && first.first() instanceof FileBucket whole && whole.position() == 0
				&& whole.length() == this.length) ? whole.path() : null;
		StoreWriters writers = new StoreWriters(this.stores, this.request, this.length, file,
				this.decision.isForOneUser());
		if (writers.isEmpty()) {
			this.update.refused(this.stores.isEmpty() ? NotStoredReason.STORE_AWAY : NotStoredReason.SIZE);
			return this.client.unstored();
		}
		this.writers = writers;
		this.request.pool().onEnd(this::givenUp);
		this.head = this.decision.toStore(this.client.isCodedForAll(ResponseListener.FILTER));
		this.update.storing();
		return writers.needBytes() ? OutputFilter.inMemory(this::take) : this::takeWhole;
	}

	private Mono<Void> take(Brigade part, BrigadeSink next) {
		if (this.stream == null && (part.hasEos() || part.hasError())) {
			return takeWhole(part, next);
		}
		Stream stream = (this.stream != null) ? this.stream : beginStream();
		return FirstReader.inSteps(part, (step) -> takeStep(step, stream, next));
	}

	private Mono<Void> takeWhole(Brigade whole, BrigadeSink next) {
		store(whole, headSoFar());
		Brigade answer = this.client.select(whole, head());
		return next.pass((this.request.status() == head().status()) ? answer.addFirst(this.renditions) : answer);
	}

	private Stream beginStream() {
		ArrivingBody body = this.client.newBody();
		FirstReader reader = this.client.read(body, this.length, head());
		reader.putFirst(this.renditions);
		Stream stream = new Stream(body, reader, new JoinableFill(head(), body, this.length));
		stream.joinable().narrowTo(headSoFar());
		this.stream = stream;
		Pool pool = this.request.pool();
		pool.ifAlive(() -> {
			pool.set(SharedBody.KEY, this);
			return this;
		});
		this.pending.offer(stream.joinable());
		return stream;
	}

	private Mono<Void> takeStep(Brigade part, Stream stream, BrigadeSink next) {
		this.lastWrite = System.nanoTime();
		StoredResponse head = headSoFar();
		if (head == null || !head.variantKey().equals(stream.joinable().head().variantKey())) {
			stream.joinable().narrowTo(head);
		}
		boolean unwanted = stream.reader().isOver() && !part.hasEos() && !isWanted();
		if (unwanted) {
			part.clear();
			givenUp();
			return stream.reader().stopHandler();
		}
		if (part.hasEos()) {
			// Storing closes the body, and a range that waits for its length goes on
			stream.body().expectLast(part.length());
		}
		store(part, head);
		return stream.reader().write(part, next).then(Mono.defer(writers()::caughtUp));
	}

	/** Returns the head with its choices, or {@code null} if it is for no one else. */
	private @Nullable StoredResponse headSoFar() {
		Map<String, String> choices = this.cacheRequest.choicesMade(this.decision.isForOneUser());
		return (choices == null || this.cacheRequest.isAnsweredForOneClient()) ? null
				: head().with(head().variantKey().with(choices));
	}

	private void store(Brigade part, @Nullable StoredResponse head) {
		StoreWriters writers = writers();
		long seen = this.seen.addAndGet(part.length());
		boolean broken = part.hasError()
				|| (this.length != Bucket.UNKNOWN_LENGTH && (part.hasEos() ? seen != this.length : seen > this.length));
		if (broken) {
			givenUp();
			return;
		}
		if (this.pending.isOver()) {
			writers.abort();
			return;
		}
		writers.write(part);
		if (!writers.isShared()) {
			this.pending.endLease(LeaseOutcome.NOT_SHARED);
		}
		if (head == null || writers.isEmpty()) {
			writers.abort();
			this.pending.refuse();
		}
		else if (part.hasEos()) {
			publish(head);
		}
		else if (seen == this.length) {
			this.pending.finish();
		}
	}

	private void publish(StoredResponse head) {
		ThreadLocalRandom random = ThreadLocalRandom.current();
		String bodyId = CacheKeys
			.digest(this.cacheRequest.key() + random.nextLong() + " " + random.nextLong() + " " + System.nanoTime());
		CacheEntry entry = CacheEntries.create(this.cacheRequest.key(head.isForOneUser()), bodyId, this.seen.get(),
				head);
		StoreWriters.Commit commit = writers().commit(entry);
		commit.stores().stream().limit(1).forEach((store) -> this.renditions.of(store, entry));
		if (!this.pending.store(entry, this.update.store(entry, commit))) {
			commit.abort().run();
		}
	}

	/** Tells whether the handler is to go on with no client of its own. */
	boolean isWanted() {
		StoreWriters writers = this.writers;
		Stream stream = this.stream;
		int percent = this.request.config().get(CacheSettings.FORCE_COMPLETION);
		boolean company = stream != null && stream.reader().hasCompany();
		boolean endless = this.request.headersOut().mediaType().equals(MediaType.TEXT_EVENT_STREAM_VALUE);
		boolean forced = this.forced || company || (percent == 0 && !endless) || this.pending.hasWaiters()
				|| this.client.wantsLess()
				|| (this.length > 0 && this.seen.get() * 100.0 >= (double) percent * this.length);
		this.forced = forced;
		return company || (forced && writers != null && !writers.isEmpty());
	}

	@Override
	public boolean isArriving() {
		Stream stream = this.stream;
		return stream != null && stream.body().isArriving();
	}

	@Override
	public boolean isAnsweredEarly() {
		Stream stream = this.stream;
		return stream != null && stream.reader().isAnsweredEarly();
	}

	@Override
	public boolean deservesMoreTime() {
		Stream stream = this.stream;
		boolean willEnd = this.length > 0 && System.nanoTime() - this.lastWrite < LONGEST_PAUSE.toNanos();
		return stream != null && isArriving() && (stream.reader().hasCompany() || (willEnd && isWanted()));
	}

	@Override
	public void givenUp() {
		writers().abort();
		this.pending.abandon();
		Stream stream = this.stream;
		if (stream != null) {
			stream.reader().breakOff();
		}
	}

	private StoreWriters writers() {
		return Objects.requireNonNull(this.writers);
	}

	private StoredResponse head() {
		return Objects.requireNonNull(this.head);
	}

	/** What a body has that does not come in one piece. */
	private record Stream(ArrivingBody body, FirstReader reader, JoinableFill joinable) {
	}

}
