package io.apachemod.mod.cache;

import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;
import org.springframework.http.HttpMethod;

import io.apachemod.bucket.Bucket;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.Pool;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/** Decides for a GET or a HEAD: a hit, a wait for another request, or the handler. */
final class CacheStateMachine {

	private static final PoolKey<Boolean> BACKGROUND = PoolKey.of("revalidates in the background");

	/**
	 * A request looks again after each wait, and whenever another has stored meanwhile.
	 */
	private static final int MOST_LOOKS = 8;

	private static final List<String> PARTIAL = List.of(HttpHeaders.IF_MATCH, HttpHeaders.IF_UNMODIFIED_SINCE,
			HttpHeaders.RANGE);

	private final CacheLookup lookup;

	private final Request request;

	private final PendingResponses flights;

	private final long begun = System.nanoTime();

	private int looks;

	private boolean patient = true;

	private @Nullable Instant waitingSince;

	private long landings;

	CacheStateMachine(CacheLookup lookup) {
		this.lookup = lookup;
		this.request = lookup.request;
		this.flights = lookup.cache.flights();
	}

	static boolean isBackground(Request request) {
		return request.pool().get(BACKGROUND) != null;
	}

	Outcome make() {
		this.patient &= ++this.looks < MOST_LOOKS;
		this.landings = this.flights.landings(this.lookup.key);
		return this.lookup.search((findings) -> {
			CacheLookup.Match match = findings.match();
			if (match == null) {
				return miss(findings, (findings.anyVariant() == null) ? "uri-miss" : "vary-miss");
			}
			StoredResponse response = match.response();
			return ClientIdentity.isIrrelevantTo(response) ? use(findings, match)
					: withAsker((asker) -> (asker.refusal(response.directives(), response.freshness()) == null)
							? use(findings, match) : miss(findings, "bypass"));
		});
	}

	private Outcome withAsker(Function<ClientIdentity, Outcome> next) {
		boolean cookies = this.request.headersIn().containsHeader(HttpHeaders.COOKIE);
		return ImmediateMonos.then(this.request.isPersonal(), (personal) -> next.apply(new ClientIdentity(personal, cookies)),
				() -> Outcome.DECLINED);
	}

	private Outcome use(CacheLookup.Findings findings, CacheLookup.Match match) {
		Reuse reuse = this.lookup.reuseOf(match);
		if (!reuse.serves() && !(reuse == Reuse.REVALIDATE_ON_REQUEST && wasAwaited(match.response()))) {
			return withAsker(
					(asker) -> forward(findings, asker, (reuse == Reuse.REVALIDATE) ? "stale" : "request", match));
		}
		CacheDelivery delivery = new CacheDelivery(this.lookup, match).afterWaiting(this.waitingSince != null);
		Function<@Nullable Bucket, Outcome> hit = (body) -> (reuse == Reuse.STALE_WHILE_REVALIDATE)
				? revalidateBehind(delivery.hit(body), match.entry()) : delivery.hit(body);
		return delivery.isHeld() ? hit.apply(null) : this.lookup.withBody(match, hit, () -> miss(findings, "miss"));
	}

	/**
	 * The hit starts first, as a handler that answers at once would hold it up, and
	 * replace its body.
	 */
	private Outcome revalidateBehind(Outcome hit, CacheEntry entry) {
		return Outcome.later(hit.resolve().mergeWith(Mono.fromRunnable(() -> {
			if (this.flights.beginBackground(entry)) {
				this.request.repeatInBackground((repeat) -> {
					repeat.pool().set(BACKGROUND, true);
					repeat.pool().onEnd(() -> this.flights.endBackground(entry));
				});
			}
		})).single());
	}

	/** A reload cannot get anything newer than what the handler made while it waited. */
	private boolean wasAwaited(StoredResponse response) {
		return this.waitingSince != null && !this.lookup.wishes.has("min-fresh")
				&& !response.freshness().born().isBefore(this.waitingSince.truncatedTo(ChronoUnit.MILLIS));
	}

	private Outcome miss(CacheLookup.Findings findings, String reason) {
		return withAsker((asker) -> forward(findings, asker, reason, null));
	}

	private Outcome forward(CacheLookup.Findings findings, ClientIdentity asker, String reason, CacheLookup.@Nullable Match stale) {
		if (this.lookup.wishes.has("only-if-cached")) {
			return Outcome.status(504);
		}
		VariantKey known = findings.anyVariant();
		String herd = CacheKeys.digest(this.lookup.key + "\n"
				+ VariantKey
					.of(this.request.headersIn(), (known != null) ? known.varying().keySet() : Set.of(), "",
							this.lookup.origin())
					.with((known != null) ? this.lookup.choices.like(known) : Map.of())
					.description());
		PendingResponse flight = new PendingResponse(this.flights, this.lookup.key, herd, asker);
		// A request that wants its own answer gains nothing by waiting
		boolean takesAnyAnswer = this.patient && !findings.answers().isEmpty() && !reason.equals("request")
				&& !this.lookup.wishes.has("no-cache") && !this.lookup.wishes.has("no-store")
				&& (stale == null || isEverFresh(stale.response()));
		boolean herds = takesAnyAnswer && this.request.config().get(CacheSettings.LOCK)
				&& !this.flights.isFutile(herd, asker);
		// The client may be back for what it has just been sent
		PendingResponse leader = (takesAnyAnswer && this.waitingSince == null) ? this.flights.finishing(this.lookup.key) : null;
		if (leader == null && herds) {
			leader = mayLead(stale) ? this.flights.lead(flight) : this.flights.leaderOf(herd);
		}
		if (leader != null) {
			return await(leader);
		}
		this.flights.add(flight);
		Pool pool = this.request.pool();
		if (pool.ifAlive(() -> pool.onEnd(flight::abandon)) == null) {
			flight.abandon();
			return Outcome.DONE;
		}
		if (takesAnyAnswer && this.flights.landings(this.lookup.key) != this.landings) {
			flight.abandon();
			return make();
		}
		CacheUpdate forward = new CacheUpdate(this.lookup, findings.answers(), flight, asker, reason, stale);
		return (stale == null || this.lookup.reuseOf(stale) == Reuse.RELOAD) ? forward.begin(this.request)
				: this.lookup.withBody(stale,
						(body) -> forward.revalidating(new Revalidation(this.lookup, stale, body)).begin(this.request),
						() -> forward.begin(this.request));
	}

	private static boolean isEverFresh(StoredResponse response) {
		return !response.directives().hasUnqualified("no-cache") && response.freshness().lifetime().toMillis() > 0;
	}

	/**
	 * The client's own validators may bring a 304, which is of no use to others. Such a
	 * request does not lead after a wait, or a herd of them would go one by one.
	 */
	private boolean mayLead(CacheLookup.@Nullable Match stale) {
		Table headers = this.request.headersIn();
		return this.request.method().equals(HttpMethod.GET)
				&& ((stale != null && Revalidation.isPossible(stale.response())) || (!headers.containsAny(PARTIAL)
						&& (this.waitingSince == null || !headers.containsAny(Revalidation.CONDITIONS))));
	}

	private Outcome await(PendingResponse leader) {
		Duration left = this.request.config()
			.get(CacheSettings.LOCK_MAX_AGE)
			.minusNanos(System.nanoTime() - this.begun);
		this.waitingSince = Objects.requireNonNullElseGet(this.waitingSince, this.lookup.cache::now);
		return Outcome.later(leader.landing(left.isNegative() ? Duration.ZERO : left).map((waitAgain) -> {
			this.patient = waitAgain;
			return make();
		}));
	}

}
