package io.apachemod.mod.cache.internal.flow;

import java.time.Clock;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;

import io.r2dbc.spi.Result;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Bucket;
import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.mod.cache.internal.CacheSettings;
import io.apachemod.mod.cache.internal.arrival.ArrivalBudget;
import io.apachemod.mod.cache.internal.delivery.FirstClient;
import io.apachemod.mod.cache.internal.rules.ClientIdentity;
import io.apachemod.mod.cache.internal.rules.ForwardReason;
import io.apachemod.mod.cache.internal.rules.Reuse;
import io.apachemod.mod.cache.internal.rules.Shareability;
import io.apachemod.mod.cache.internal.rules.StaleIfError;
import io.apachemod.mod.cache.internal.store.ImmediateMonos;
import io.apachemod.mod.cache.internal.tiers.Tiers;
import io.apachemod.request.Request;

import static io.apachemod.mod.cache.internal.flow.CacheState.ABORTED;
import static io.apachemod.mod.cache.internal.flow.CacheState.CHECKING_FRESHNESS;
import static io.apachemod.mod.cache.internal.flow.CacheState.CHECKING_STORABILITY;
import static io.apachemod.mod.cache.internal.flow.CacheState.FETCHED;
import static io.apachemod.mod.cache.internal.flow.CacheState.FETCHING;
import static io.apachemod.mod.cache.internal.flow.CacheState.FILLING;
import static io.apachemod.mod.cache.internal.flow.CacheState.FORWARDING;
import static io.apachemod.mod.cache.internal.flow.CacheState.HIT;
import static io.apachemod.mod.cache.internal.flow.CacheState.LEASING;
import static io.apachemod.mod.cache.internal.flow.CacheState.LOCKING;
import static io.apachemod.mod.cache.internal.flow.CacheState.LOOKING_UP;
import static io.apachemod.mod.cache.internal.flow.CacheState.MATCHED;
import static io.apachemod.mod.cache.internal.flow.CacheState.MISS;
import static io.apachemod.mod.cache.internal.flow.CacheState.NOT_STORED;
import static io.apachemod.mod.cache.internal.flow.CacheState.OVERTAKEN;
import static io.apachemod.mod.cache.internal.flow.CacheState.PARTIAL;
import static io.apachemod.mod.cache.internal.flow.CacheState.PASSING;
import static io.apachemod.mod.cache.internal.flow.CacheState.REGISTERING;
import static io.apachemod.mod.cache.internal.flow.CacheState.RESPONDED;
import static io.apachemod.mod.cache.internal.flow.CacheState.REVALIDATED;
import static io.apachemod.mod.cache.internal.flow.CacheState.REVALIDATING;
import static io.apachemod.mod.cache.internal.flow.CacheState.STALE_AFTER_WAIT;
import static io.apachemod.mod.cache.internal.flow.CacheState.STALE_IF_ERROR;
import static io.apachemod.mod.cache.internal.flow.CacheState.STALE_WHILE_REVALIDATE;
import static io.apachemod.mod.cache.internal.flow.CacheState.UNSATISFIABLE;
import static io.apachemod.mod.cache.internal.flow.CacheState.WAITING;

/**
 * Takes one GET or HEAD through its {@link CacheState states}. Every move stands in
 * {@link #enter} or, once the handler has responded, in {@link #respond}. The rules are
 * asked and the work is done elsewhere.
 * <p>
 * A request may change threads at a move, but is never in two states at once.
 */
final class CacheStateMachine implements ResponseListener {

	private final CacheRequest cacheRequest;

	private final Request request;

	private final CacheLookup lookup;

	private final CacheLock lock;

	private final CacheDelivery delivery;

	private final BackgroundRevalidations background;

	private final ArrivalBudget budget;

	private final Tiers tiers;

	private final Clock clock;

	private CacheLookup.@Nullable Result found;

	/** The entry that is served or, on a miss, that the response takes the place of. */
	private CacheLookup.@Nullable Match match;

	private @Nullable ForwardReason reason;

	private @Nullable ClientIdentity client;

	private @Nullable FirstClient first;

	private @Nullable CacheUpdate update;

	private @Nullable Revalidation revalidation;

	private @Nullable StorageDecision decision;

	private volatile @Nullable CacheFill fill;

	CacheStateMachine(CacheRequest cacheRequest, CacheLookup lookup, CacheLock lock, CacheDelivery delivery,
			BackgroundRevalidations background, ArrivalBudget budget, Tiers tiers, Clock clock) {
		this.cacheRequest = cacheRequest;
		this.request = cacheRequest.request();
		this.lookup = lookup;
		this.lock = lock;
		this.delivery = delivery;
		this.background = background;
		this.budget = budget;
		this.tiers = tiers;
		this.clock = clock;
	}

	Outcome start() {
		return this.cacheRequest.withUser(() -> enter(LOOKING_UP));
	}

	@Override
	public OutputFilter onResponse() {
		return respond(RESPONDED);
	}

	/**
	 * The moves before the handler. They end in an answer, or leave the request to it.
	 */
	private Outcome enter(CacheState state) {
		return switch (state) {
			case LOOKING_UP -> {
				this.lock.beforeLookup();
				yield search((found) -> {
					this.found = found;
					this.match = found.match();
					return (this.match != null) ? enter(MATCHED) : miss(found.missReason(), null);
				});
			}
			case MATCHED -> Shareability.allowsAnyClient(match().response()) ? enter(CHECKING_FRESHNESS)
					: withClient((client) -> Shareability.allows(client, match().response()) ? enter(CHECKING_FRESHNESS)
							: miss(ForwardReason.BYPASS, null));
			case CHECKING_FRESHNESS -> switch (this.lookup.reuseOf(match())) {
				case FRESH, STALE -> enter(HIT);
				case STALE_WHILE_REVALIDATE -> enter(STALE_WHILE_REVALIDATE);
				case REVALIDATE -> (this.lock.hasWaitedInVain() && mayStandIn(504)) ? enter(STALE_AFTER_WAIT)
						: miss(ForwardReason.STALE, match());
				case REVALIDATE_ON_REQUEST ->
					this.lock.hasAwaited(match().response()) ? enter(HIT) : miss(ForwardReason.REQUEST, match());
				case RELOAD -> miss(ForwardReason.REQUEST, match());
			};
			case HIT -> withBodyIfNeeded(this::hit, () -> miss(ForwardReason.MISS, null));
			case STALE_WHILE_REVALIDATE ->
				withBodyIfNeeded((body) -> this.background.startBehind(() -> hit(body), this.request, match().entry()),
						() -> miss(ForwardReason.MISS, null));
			case STALE_AFTER_WAIT ->
				withBodyIfNeeded((body) -> this.delivery.standIn(match(), body), () -> miss(ForwardReason.MISS, null));
			case MISS -> withClient((client) -> enter(this.cacheRequest.isOnlyIfCached() ? UNSATISFIABLE : LOCKING));
			case UNSATISFIABLE -> Outcome.status(504);
			case LOCKING -> {
				this.first = new FirstClient(this.request, this.budget);
				yield enter(this.lock.join(found(), this.match, reason(), client(), mayFill() && first().canFill()));
			}
			case JOINED -> {
				this.lookup.countCollapsed();
				yield this.delivery.arriving(this.lock.joined(), reason());
			}
			case WAITING -> this.lock.await(() -> enter(LOOKING_UP));
			case REGISTERING ->
				!this.lock.register() ? enter(ABORTED) : enter(this.lock.isOvertaken() ? OVERTAKEN : LEASING);
			case LEASING ->
				this.lock.lease(found(), reason(), () -> this.match != null && mayStandIn(504), this::enter);
			case OVERTAKEN -> {
				this.lock.release();
				yield enter(LOOKING_UP);
			}
			case ABORTED -> {
				this.lock.release();
				yield Outcome.DONE;
			}
			case FORWARDING -> {
				prepareForResponse();
				boolean whole = this.match == null || this.lookup.reuseOf(match()) == Reuse.RELOAD;
				yield enter(whole ? FETCHING : REVALIDATING);
			}
			case REVALIDATING ->
				this.lookup.bodies().forRevalidation(match(), found(), this::revalidate, () -> enter(FETCHING));
			case FETCHING -> {
				prepareRequest();
				yield listenTo(this.request);
			}
			default -> throw new IllegalStateException(state + " needs a response");
		};
	}

	/** The moves after the handler. They end in the filter that its body passes. */
	private OutputFilter respond(CacheState state) {
		int status = this.request.status();
		return switch (state) {
			case RESPONDED -> {
				restoreRequest();
				if (this.revalidation == null) {
					yield respond(FETCHED);
				}
				yield revalidation().isConfirmedBy(status) ? respond(REVALIDATED)
						: respond(standsIn(status) ? STALE_IF_ERROR : FETCHED);
			}
			case REVALIDATED -> {
				update().revalidated(match(), revalidation().body());
				yield revalidation().sendStoredBody();
			}
			case STALE_IF_ERROR -> {
				update().failed();
				yield revalidation().standIn();
			}
			case FETCHED -> {
				OutputFilter again = this.cacheRequest.ignored()
					.onResponse(() -> update().decide((status == 206 || status == 304) ? 200 : status).refusal(),
							() -> this.background.fill(this.request, this.cacheRequest.key()));
				if (again != null) {
					this.lock.release();
					yield again;
				}
				this.lookup.countMiss();
				boolean part = first().hasAskedForLess() && (isHead() || status == 206 || status == 304);
				yield respond(this.cacheRequest.forbidsStoring() ? PASSING : part ? PARTIAL : CHECKING_STORABILITY);
			}
			case PARTIAL -> {
				if (mayFill() && update().learnFromPart(found().available()) && status == 206
						&& !this.lock.isAnyArriving()) {
					this.background.fill(this.request, this.cacheRequest.key(found().isOwnOnly()));
				}
				yield respond(isHead() ? PASSING : CHECKING_STORABILITY);
			}
			case PASSING -> {
				update().passed();
				yield OutputFilter.PASS;
			}
			case CHECKING_STORABILITY -> {
				this.decision = update().decide(status);
				yield respond((this.decision.refusal() != null) ? NOT_STORED : FILLING);
			}
			case NOT_STORED -> {
				update().refused(Objects.requireNonNull(decision().refusal()));
				yield first().unstored();
			}
			case FILLING -> beginFill();
			default -> throw new IllegalStateException(state + " comes before the response");
		};
	}

	/**
	 * Moves to {@link CacheState#MISS}.
	 * @param stale the entry that would be served if it were fresher
	 */
	private Outcome miss(ForwardReason reason, CacheLookup.@Nullable Match stale) {
		this.reason = reason;
		this.match = stale;
		return enter(MISS);
	}

	/**
	 * Finding out who asks may take a look at the session, so it is done only where it
	 * counts.
	 */
	private Outcome withClient(Function<ClientIdentity, Outcome> next) {
		boolean cookies = this.request.headersIn().containsHeader(HttpHeaders.COOKIE);
		return ImmediateMonos.then(this.request.isPersonal(), (personal) -> {
			this.client = new ClientIdentity(personal, cookies);
			return next.apply(this.client);
		}, () -> Outcome.DECLINED);
	}

	private Outcome search(Function<CacheLookup.Result, Outcome> next) {
		return (this.cacheRequest.user() != null) ? this.lookup.searchForUser(this.lock.isPrivateToUsers(), next)
				: this.lookup.search(next);
	}

	private Outcome withBodyIfNeeded(Function<@Nullable Bucket, Outcome> next, Supplier<Outcome> ifGone) {
		return this.lookup.bodies().forHit(match(), found(), next, ifGone);
	}

	private Outcome hit(@Nullable Bucket body) {
		if (match().response().isForOneUser()) {
			this.tiers.quotas().count(match().store(), match().entry(), this.request.config()).subscribe();
		}
		return this.delivery.hit(match(), body, this.lock.collapsedFor());
	}

	private void prepareForResponse() {
		this.update = new CacheUpdate(this.cacheRequest, this.lock.pending(), client(), reason(), this.match, found(),
				this.tiers, this.clock);
	}

	/**
	 * Comes after the stored body is fetched, which goes by what the client has asked.
	 */
	private void prepareRequest() {
		PendingResponse pending = this.lock.pending();
		this.cacheRequest.watchChoices();
		this.cacheRequest.ignored()
			.hide(this.cacheRequest.key(), client(), mayFill(),
					this.match != null || BackgroundRevalidations.isOne(this.request));
		// What is never fresh is of no use to waiters, but its entry shows that it is
		// stored
		boolean fills = mayFill() && (this.match != null || !this.lock.isUncacheable());
		if (fills) {
			first().widen();
		}
		boolean always = fills && first().canFill() && this.request.config().get(CacheSettings.FORCE_COMPLETION) == 0;
		this.request.outlastClient(() -> {
			CacheFill begun = this.fill;
			return (begun != null) ? begun.isWanted() : !pending.isOver() && (always || pending.hasWaiters());
		});
	}

	/** A HEAD only refreshes the entry that there is. */
	private boolean mayFill() {
		return !this.cacheRequest.forbidsStoring() && !(isHead() && this.match != null);
	}

	private boolean isHead() {
		return this.request.method().equals(HttpMethod.HEAD);
	}

	/** Undoes what was changed in the request for the handler's sake. */
	@Override
	public void restoreRequest() {
		if (this.revalidation != null) {
			this.revalidation.restoreConditions();
		}
		first().restore();
	}

	private Outcome revalidate(@Nullable Bucket body) {
		prepareRequest();
		this.revalidation = new Revalidation(this.request, match(), body, this.delivery);
		this.revalidation.addConditions();
		return listenTo(this.request);
	}

	private OutputFilter beginFill() {
		this.lock.storing(decision().isForOneUser());
		CacheFill fill = new CacheFill(this.cacheRequest, found().available(), this.lock.pending(), decision(),
				update(), this.lookup.bodies().renditions(), first());
		this.fill = fill;
		return fill;
	}

	@Override
	public boolean standsIn(int status) {
		return this.revalidation != null && mayStandIn(status);
	}

	private boolean mayStandIn(int status) {
		return this.cacheRequest.staleIfError(match().response(), status, this.clock.instant()) == StaleIfError.ALLOWED;
	}

	@Override
	public void cancel() {
		this.lock.release();
	}

	// What an earlier state has left for the later ones

	private CacheLookup.Result found() {
		return Objects.requireNonNull(this.found);
	}

	private CacheLookup.Match match() {
		return Objects.requireNonNull(this.match);
	}

	private ForwardReason reason() {
		return Objects.requireNonNull(this.reason);
	}

	private ClientIdentity client() {
		return Objects.requireNonNull(this.client);
	}

	private FirstClient first() {
		return Objects.requireNonNull(this.first);
	}

	private CacheUpdate update() {
		return Objects.requireNonNull(this.update);
	}

	private Revalidation revalidation() {
		return Objects.requireNonNull(this.revalidation);
	}

	private StorageDecision decision() {
		return Objects.requireNonNull(this.decision);
	}

}
