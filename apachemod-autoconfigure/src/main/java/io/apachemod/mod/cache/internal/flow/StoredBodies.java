package io.apachemod.mod.cache.internal.flow;

import java.io.EOFException;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Supplier;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.bucket.FileBucket;
import io.apachemod.config.Config;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.internal.delivery.Selection;
import io.apachemod.mod.cache.internal.rules.StoredHeaders;
import io.apachemod.mod.cache.internal.rules.Validation;
import io.apachemod.mod.cache.internal.store.CircuitBreakerStore;
import io.apachemod.mod.cache.internal.store.ImmediateMonos;
import io.apachemod.mod.cache.internal.store.RemoteStore;
import io.apachemod.mod.cache.internal.store.memory.MemoryStore;
import io.apachemod.mod.cache.internal.store.memory.OpenFileStore;
import io.apachemod.mod.cache.internal.tiers.RemoteBody;
import io.apachemod.mod.cache.internal.tiers.StoredRenditions;
import io.apachemod.mod.cache.internal.tiers.Tiers;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * Gets one request what it needs of a stored body: from a {@link RemoteStore} only what
 * is sent, and from a store further back with a copy for those in front.
 */
final class StoredBodies {

	/** Up to this, a body is copied at once though an encoded form would do. */
	private static final int ORDINARY = 256 * 1024;

	/** The coding filter may read this much before anything is sent. */
	private static final int FIRST_READ = 1024 * 1024;

	/** A larger body is copied behind the request, and never held whole. */
	private static final int LARGEST_HELD = 4 * 1024 * 1024;

	private final Request request;

	private final List<CircuitBreakerStore> stores;

	private final MemoryStore memory;

	private final Tiers tiers;

	private final boolean filtersPlaced;

	/**
	 * @param filtersPlaced not so in the quick handler
	 */
	StoredBodies(Request request, List<CircuitBreakerStore> stores, MemoryStore memory, Tiers tiers,
			boolean filtersPlaced) {
		this.request = request;
		this.stores = stores;
		this.memory = memory;
		this.tiers = tiers;
		this.filtersPlaced = filtersPlaced;
	}

	Tiers tiers() {
		return this.tiers;
	}

	/** Returns a marker through which the coding filter finds the encoded forms. */
	StoredRenditions renditions() {
		return new StoredRenditions(this.memory, this.stores, this.tiers.changes(), this.request);
	}

	/**
	 * Goes on with the body of a hit, or with none if the client has it already.
	 * @param ifGone is for a body that is gone or damaged
	 */
	Outcome forHit(CacheLookup.Match match, CacheLookup.Result found, Function<@Nullable Bucket, Outcome> next,
			Supplier<Outcome> ifGone) {
		boolean notModified = this.filtersPlaced && isNotModified(match);
		if (match.store() == this.stores.get(0) && !match.store().isRemote()) {
			return notModified ? next.apply(null) : then(whole(match), match, next, ifGone);
		}
		List<CacheLookup.Match> older = copiesInFront(match, found);
		if (!older.isEmpty()) {
			this.tiers.changes()
				.land(match.entry(), found.changeMark(),
						Flux.fromIterable(older)
							.flatMap((copy) -> copy.store().update(match.entry(), copy.mark()))
							.then());
		}
		if (notModified && (!older.isEmpty() || match.entry().length() > RemoteStore.PART)) {
			return next.apply(null);
		}
		Mono<Bucket> body = nearby(match, older).switchIfEmpty(Mono.defer(() -> fromBehind(match, found)));
		return then(body, match, notModified ? (unused) -> next.apply(null) : next, ifGone);
	}

	/**
	 * Goes on with the body that is sent if the handler confirms an entry. It may be
	 * replaced meanwhile, so more is fetched of it beforehand than for a hit.
	 */
	Outcome forRevalidation(CacheLookup.Match match, CacheLookup.Result found, Function<@Nullable Bucket, Outcome> next,
			Supplier<Outcome> ifGone) {
		if (!match.store().isRemote()) {
			return then(whole(match), match, next, ifGone);
		}
		if (isNotModified(match) || BackgroundRevalidations.isOne(this.request)) {
			return next.apply(null);
		}
		return then(
				nearby(match, copiesInFront(match, found)).switchIfEmpty(
						Mono.defer(() -> encoded(match).switchIfEmpty(Mono.defer(() -> plain(match, LARGEST_HELD))))),
				match, next, ifGone);
	}

	private static Outcome then(Mono<Bucket> body, CacheLookup.Match match, Function<@Nullable Bucket, Outcome> next,
			Supplier<Outcome> ifGone) {
		return ImmediateMonos.then(body,
				(bucket) -> (bucket.length() == match.entry().length()) ? next.apply(bucket) : ifGone.get(), ifGone);
	}

	private boolean isNotModified(CacheLookup.Match match) {
		return this.request.headersIn().containsAny(Validation.CONDITIONS)
				&& Selection.of(match.response()).isNotModified(this.request);
	}

	private boolean isHead() {
		return this.request.method().equals(HttpMethod.HEAD);
	}

	private Mono<Bucket> whole(CacheLookup.Match match) {
		return match.store().body(match.entry(), this.request.pool());
	}

	/** Returns the entries in front that have the same body under an older head. */
	private static List<CacheLookup.Match> copiesInFront(CacheLookup.Match match, CacheLookup.Result found) {
		return found.fitting()
			.stream()
			.takeWhile((other) -> other.store() != match.store())
			.filter((other) -> other.entry().bodyId().equals(match.entry().bodyId()))
			.toList();
	}

	/** Memory may have got the body since the lookup. */
	private Mono<Bucket> nearby(CacheLookup.Match match, List<CacheLookup.Match> copies) {
		return !copies.isEmpty() ? whole(copies.get(0)) : this.memory.holds(match.entry())
				? this.memory.body(match.entry(), this.request.pool()) : Mono.empty();
	}

	/** A large body is copied only for a request that is sent all of it. */
	private Mono<Bucket> fromBehind(CacheLookup.Match match, CacheLookup.Result found) {
		long length = match.entry().length();
		boolean all = !isHead() && !isNotModified(match) && firstPlace(match).length() == length;
		boolean ordinary = length <= (all ? ORDINARY : RemoteStore.PART);
		Mono<Bucket> copied = ordinary ? copy(match, found) : null;
		if (copied != null) {
			return copied;
		}
		if (isNotModified(match) && this.filtersPlaced) {
			return Mono.just(new RemoteBody(match.store(), match.entry()));
		}
		Mono<Bucket> plain = Mono.defer(() -> {
			Mono<Bucket> large = (all && !ordinary) ? copy(match, found) : null;
			return (large != null) ? large : match.store().isRemote() ? plain(match, FIRST_READ) : whole(match);
		});
		return !match.store().isRemote() ? plain : encoded(match).doOnNext((body) -> {
			if (all && !ordinary && this.tiers.copies().isUsedAgain(match.entry())) {
				startCopy(match, found);
			}
		}).switchIfEmpty(plain);
	}

	private FileBucket firstPlace(CacheLookup.Match match) {
		return Selection.of(match.response()).firstPlaceIn(match.entry().length(), this.request);
	}

	/** Gives a body of which nothing is fetched, if an encoded form will do. */
	private Mono<Bucket> encoded(CacheLookup.Match match) {
		StoredRenditions renditions = renditions().of(match.store(), match.entry());
		return renditions.fetch(match.store(), formsFor(match), isHead())
			.filter(Boolean::booleanValue)
			.map((exists) -> new RemoteBody(match.store(), match.entry()).encodedAs(renditions));
	}

	private List<String> formsFor(CacheLookup.Match match) {
		StoredHeaders stored = match.response().headers();
		String type = stored.get(HttpHeaders.CONTENT_TYPE);
		if (stored.get(HttpHeaders.CONTENT_ENCODING) != null || firstPlace(match).length() != match.entry().length()) {
			return List.of();
		}
		return Selection.rehearse(this.request, () -> {
			if (type != null) {
				this.request.headersOut().set(HttpHeaders.CONTENT_TYPE, type);
			}
			return this.tiers.forecast().formsFor(this.request, match.entry().length(), this.filtersPlaced);
		});
	}

	private Mono<Bucket> plain(CacheLookup.Match match, int most) {
		long length = match.entry().length();
		if (length == 0) {
			return whole(match);
		}
		RemoteBody body = new RemoteBody(match.store(), match.entry());
		FileBucket first = firstPlace(match);
		// A small body is encoded for a HEAD too, which learns its length so
		boolean unsent = first.length() == 0 || (isHead() && (length > RemoteStore.PART || formsFor(match).isEmpty()));
		return unsent ? Mono.just(body) : body.fetch(first.position(), first.length(), most);
	}

	/** Returns the body that a copy reads, or {@code null} if none gives it. */
	private @Nullable Mono<Bucket> copy(CacheLookup.Match match, CacheLookup.Result found) {
		Mono<ByteBuffer> read = startCopy(match, found);
		if (read == null) {
			// Another request's copy may have landed just now
			return this.memory.holds(match.entry()) ? this.memory.body(match.entry(), this.request.pool()) : null;
		}
		return (match.entry().length() <= LARGEST_HELD) ? read.map(Bucket::immortal) : null;
	}

	private @Nullable Mono<ByteBuffer> startCopy(CacheLookup.Match match, CacheLookup.Result found) {
		List<CacheLookup.AvailableStore> front = found.available()
			.stream()
			.takeWhile((available) -> available.store() != match.store())
			.toList();
		// A copy of an open file would hide that it has changed
		if (front.isEmpty() || match.store().store() instanceof OpenFileStore) {
			return null;
		}
		CacheEntry entry = match.entry();
		return this.tiers.copies().join(entry, Math.min(entry.length(), LARGEST_HELD), () -> {
			if (this.tiers.changes().mayHaveChanged(entry, found.changeMark())) {
				return null;
			}
			StoreWriters writers = new StoreWriters(front, this.request, entry.length(), null,
					match.response().isForOneUser());
			return writers.isEmpty() ? null : copying(match, found.changeMark(), writers);
		});
	}

	private Mono<ByteBuffer> copying(CacheLookup.Match match, long mark, StoreWriters writers) {
		CacheEntry entry = match.entry();
		Config config = this.request.config();
		StoredRenditions renditions = renditions();
		Mono<Map<String, byte[]>> forms = match.response().isForOneUser() ? Mono.empty()
				: match.store().askRemote((remote) -> remote.renditions(entry));
		return Mono.using(Pool::create, (pool) -> read(match, pool, writers), Pool::destroy)
			.zipWith(forms.defaultIfEmpty(Map.of()), (body, encoded) -> {
				StoreWriters.Commit commit = writers.commit(entry);
				if (!this.tiers.changes().land(entry, mark, commit.run().flatMap((store) -> {
					encoded.forEach((name, bytes) -> renditions.keep(entry, name, bytes));
					return this.tiers.quotas().count(store, entry, config);
				}).then())) {
					commit.abort().run();
				}
				return body;
			})
			.doFinally((signal) -> writers.abort());
	}

	/** Gives the body too, unless it is too large to hold. */
	private static Mono<ByteBuffer> read(CacheLookup.Match match, Pool pool, StoreWriters writers) {
		long length = match.entry().length();
		Mono<Bucket> source = (length > LARGEST_HELD && match.store().isRemote())
				? Mono.just(new RemoteBody(match.store(), match.entry())) : match.store().body(match.entry(), pool);
		return source.filter((body) -> body.length() == length).map(Brigade::of).flatMap((body) -> {
			if (length <= LARGEST_HELD) {
				return body.load(length).doOnNext(writers::write).map((whole) -> ByteBuffer.wrap(whole.flatten()));
			}
			return body.drain((part) -> {
				writers.write(part);
				return writers.isEmpty() ? Mono.error(new EOFException("No store takes more")) : writers.caughtUp();
			}).thenReturn(ByteBuffer.allocate(0));
		});
	}

}
