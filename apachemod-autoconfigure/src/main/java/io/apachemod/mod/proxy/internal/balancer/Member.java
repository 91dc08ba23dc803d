package io.apachemod.mod.proxy.internal.balancer;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.LongAdder;

import io.apachemod.mod.proxy.internal.worker.UpstreamListener;
import io.apachemod.mod.proxy.internal.worker.Worker;

/** One upstream of a balancer. Its balancer's lock guards what a choice changes. */
final class Member implements UpstreamListener {

	private static final Duration USUAL_RETRY = Duration.ofSeconds(60);

	final Worker worker;

	final double loadFactor;

	final int set;

	final String route;

	/** Requests under way. */
	final AtomicInteger busy = new AtomicInteger();

	final LongAdder requests = new LongAdder();

	final LongAdder failures = new LongAdder();

	final LongAdder traffic = new LongAdder();

	/** Grows by the load factor with each request that goes to another. */
	double credit;

	private final Worker balancer;

	private final Clock clock;

	private volatile Instant leftOutUntil = Instant.MIN;

	Member(Worker worker, Worker balancer, Clock clock) {
		this.worker = worker;
		this.balancer = balancer;
		this.clock = clock;
		this.loadFactor = Double.parseDouble(worker.text("loadfactor", "1"));
		this.set = worker.number("lbset", 0);
		this.route = worker.text("route", "");
		if (worker.hasStatus('E')) {
			leaveOut();
		}
	}

	void fail() {
		this.failures.increment();
		if (!this.worker.hasStatus('I')) {
			leaveOut();
		}
	}

	private void leaveOut() {
		this.leftOutUntil = this.clock.instant().plus(this.worker.time("retry", USUAL_RETRY));
	}

	void recover() {
		this.leftOutUntil = Instant.MIN;
	}

	boolean isUsable() {
		return !this.worker.isDisabled() && !this.clock.instant().isBefore(this.leftOutUntil);
	}

	boolean isStandby() {
		return this.worker.hasStatus('H');
	}

	boolean isSpare() {
		return this.worker.hasStatus('R');
	}

	/** Such a one keeps its sessions, and gets no new ones. */
	boolean isDraining() {
		return this.worker.hasStatus('N');
	}

	String state() {
		if (!isUsable()) {
			return this.worker.isDisabled() ? "disabled" : "failed";
		}
		return isDraining() ? "draining" : isStandby() ? "standby" : isSpare() ? "spare" : "ok";
	}

	@Override
	public void answered(int status) {
		if (this.balancer.text("failonstatus", "").contains(Integer.toString(status))) {
			fail();
		}
	}

	@Override
	public void transferred(int bytes) {
		this.traffic.add(bytes);
	}

	@Override
	public void timedOut() {
		if (this.balancer.isOn("failontimeout")) {
			fail();
		}
	}

}
