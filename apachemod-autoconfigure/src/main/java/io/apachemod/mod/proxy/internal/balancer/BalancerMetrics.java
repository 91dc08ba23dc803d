package io.apachemod.mod.proxy.internal.balancer;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.MeterBinder;

/** The state of the balancers' members, for Micrometer. */
public record BalancerMetrics(Balancers balancers) implements MeterBinder {

	@Override
	public void bindTo(MeterRegistry registry) {
		List<Meter> meters = new ArrayList<>();
		this.balancers.watch((current) -> {
			meters.forEach(registry::remove);
			meters.clear();
			current.forEach((name, balancer) -> balancer.members.forEach((member) -> meters
				.addAll(register(registry, member, Tags.of("balancer", name, "member", member.worker.url())))));
		});
	}

	private static List<Meter> register(MeterRegistry registry, Member member, Tags tags) {
		return List.of(
				Gauge.builder("apachemod.proxy.member.up", member, (it) -> it.isUsable() ? 1 : 0)
					.description("1 while a balancer's member is neither disabled nor left out after a failure")
					.tags(tags)
					.register(registry),
				Gauge.builder("apachemod.proxy.member.busy", member.busy, AtomicInteger::get)
					.description("Requests that a balancer's member is answering")
					.tags(tags)
					.register(registry),
				FunctionCounter.builder("apachemod.proxy.member.requests", member.requests, LongAdder::sum)
					.description("Requests that a balancer has given to a member")
					.tags(tags)
					.register(registry),
				FunctionCounter.builder("apachemod.proxy.member.failures", member.failures, LongAdder::sum)
					.description("Times that a balancer's member has failed")
					.tags(tags)
					.register(registry));
	}

}
