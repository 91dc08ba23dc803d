package io.apachemod.mod.proxy.internal.balancer;

import java.time.Clock;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.stream.Stream;

import org.apache.commons.logging.Log;
import org.apache.commons.logging.LogFactory;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import io.apachemod.hook.Outcome;
import io.apachemod.mod.proxy.internal.worker.UnreachableException;
import io.apachemod.mod.proxy.internal.worker.UpstreamListener;
import io.apachemod.mod.proxy.internal.worker.Worker;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.ObservationScope;

/** Gives each request to one of its members, and to another if that cannot be reached. */
public final class Balancer {

	private static final Log logger = LogFactory.getLog(Balancer.class);

	/** Its name, and its own parameters. */
	final Worker settings;

	final List<Member> members;

	private final @Nullable StickySession sticky;

	private final int[] sets;

	private final Comparator<Member> bestFirst;

	Balancer(Worker settings, List<Worker> members, Clock clock) {
		this.settings = settings;
		this.members = members.stream().map((member) -> new Member(member, settings, clock)).toList();
		this.sticky = StickySession.of(settings);
		this.sets = this.members.stream().mapToInt((member) -> member.set).distinct().sorted().toArray();
		Comparator<Member> byCredit = Comparator.comparingDouble((member) -> -member.credit);
		this.bestFirst = switch (settings.text("lbmethod", "")) {
			case "bybusyness" -> Comparator.<Member>comparingInt((member) -> member.busy.get()).thenComparing(byCredit);
			case "bytraffic" ->
				Comparator.<Member>comparingDouble((member) -> member.traffic.doubleValue() / member.loadFactor)
					.thenComparing(byCredit);
			default -> byCredit;
		};
	}

	public List<String> memberUrls() {
		return this.members.stream().map((member) -> member.worker.url()).toList();
	}

	/**
	 * Has a member answer.
	 * @param target the path and the query, which may name a session
	 * @param send fails with {@link UnreachableException} where another may be tried
	 */
	public Mono<Outcome> pass(Request request, String target,
			BiFunction<Worker, UpstreamListener, Mono<Outcome>> send) {
		request.env().set("BALANCER_NAME", this.settings.url());
		return attempt(request, (this.sticky != null) ? this.sticky.route(request, target) : null, new HashSet<>(),
				send);
	}

	private Mono<Outcome> attempt(Request request, @Nullable String route, Set<Member> tried,
			BiFunction<Worker, UpstreamListener, Mono<Outcome>> send) {
		return Mono.defer(() -> {
			Member member = (tried.size() <= this.settings.number("maxattempts", this.members.size()))
					? choose(route, tried) : null;
			if (member == null) {
				ObservationScope.run(request,
						() -> logger.warn(this.settings.url() + " has no member left for " + request));
				return Mono.just(Outcome.status(503));
			}
			tried.add(member);
			return Mono.using(() -> member, (chosen) -> {
				announce(request, chosen, route);
				return send.apply(chosen.worker, chosen);
			}, (chosen) -> chosen.busy.decrementAndGet()).onErrorResume(UnreachableException.class, (ex) -> {
				if (!ex.isBusy()) {
					member.fail();
				}
				return attempt(request, route, tried, send);
			});
		});
	}

	private void announce(Request request, Member member, @Nullable String route) {
		request.env().set("BALANCER_WORKER_NAME", member.worker.url());
		request.env().set("BALANCER_WORKER_ROUTE", member.route);
		if (this.sticky != null && !member.route.equals(route)) {
			request.env().set("BALANCER_ROUTE_CHANGED", "1");
		}
	}

	/** Returns a member, which is busy from now on. */
	private synchronized @Nullable Member choose(@Nullable String route, Set<Member> tried) {
		if (!this.settings.text("forcerecovery", "").equals("false")
				&& this.members.stream().noneMatch(Member::isUsable)) {
			this.members.stream().filter((member) -> !tried.contains(member)).forEach(Member::recover);
		}
		Predicate<Member> usable = (member) -> member.isUsable() && !tried.contains(member);
		Member chosen = (route != null) ? byRoute(route, usable) : null;
		if (chosen == null && route != null && this.settings.isOn("nofailover")
				&& withRoute(route).findAny().isPresent()) {
			return null;
		}
		List<Member> candidates = candidates(usable);
		double total = 0;
		for (Member candidate : candidates) {
			candidate.credit += candidate.loadFactor;
			total += candidate.loadFactor;
		}
		chosen = (chosen != null) ? chosen : candidates.stream().min(this.bestFirst).orElse(null);
		if (chosen != null) {
			chosen.credit -= total;
			chosen.busy.incrementAndGet();
			chosen.requests.increment();
		}
		return chosen;
	}

	/** A member that is out may name the route that takes over its sessions. */
	private @Nullable Member byRoute(String route, Predicate<Member> usable) {
		return Stream
			.concat(withRoute(route),
					withRoute(route).flatMap((member) -> withRoute(member.worker.text("redirect", ""))))
			.filter(usable)
			.findFirst()
			.orElse(null);
	}

	private Stream<Member> withRoute(String route) {
		return this.members.stream().filter((member) -> !route.isEmpty() && member.route.equals(route));
	}

	/**
	 * Returns those of the first set that has any. A spare stands in for one member, and
	 * the standbys for a whole set.
	 */
	private List<Member> candidates(Predicate<Member> usable) {
		Predicate<Member> open = usable.and((member) -> !member.isDraining());
		for (int number : this.sets) {
			List<Member> set = this.members.stream().filter((member) -> member.set == number).toList();
			List<Member> regular = set.stream().filter((member) -> !member.isStandby() && !member.isSpare()).toList();
			List<Member> found = Stream.concat(regular.stream(), set.stream().filter(Member::isSpare))
				.filter(open)
				.limit(regular.size())
				.toList();
			found = found.isEmpty() ? set.stream().filter(open.and(Member::isStandby)).toList() : found;
			if (!found.isEmpty()) {
				return found;
			}
		}
		return List.of();
	}

}
