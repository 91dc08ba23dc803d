package io.apachemod.mod.status;

import java.time.Clock;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;

import org.springframework.http.HttpMethod;

import io.apachemod.hook.ChildInitHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.Outcome;
import io.apachemod.request.Request;
import io.apachemod.request.Server;

/** Counts requests, and remembers the last few. */
final class RequestStatistics implements LogTransactionHook, ChildInitHook {

	private static final int KEPT = 32;

	final Clock clock;

	final Instant started;

	final AtomicLong requests = new AtomicLong();

	final LongAdder bytes = new LongAdder();

	final LongAdder millis = new LongAdder();

	final AtomicInteger generation = new AtomicInteger();

	private final AtomicReferenceArray<RecentRequest> last = new AtomicReferenceArray<>(KEPT);

	RequestStatistics(Clock clock) {
		this.clock = clock;
		this.started = clock.instant();
	}

	@Override
	public void childInit(Server main) {
		this.generation.incrementAndGet();
	}

	@Override
	public Outcome logTransaction(Request request) {
		Request first = request;
		for (Request before = request.prev(); before != null; before = before.prev()) {
			first = before;
		}
		long millis = this.clock.millis() - request.startTime().toEpochMilli();
		long number = this.requests.incrementAndGet();
		this.bytes.add(request.bytesSent());
		this.millis.add(millis);
		this.last.lazySet((int) (number % KEPT), new RecentRequest(number, first.method(), request.host(), first.path(),
				request.status(), request.bytesSent(), millis));
		return Outcome.DECLINED;
	}

	List<RecentRequest> last() {
		return IntStream.range(0, KEPT)
			.mapToObj(this.last::get)
			.filter(Objects::nonNull)
			.sorted(Comparator.comparingLong(RecentRequest::number).reversed())
			.toList();
	}

	/** With no query and no path parameters, which may hold credentials. */
	record RecentRequest(long number, HttpMethod method, String host, String path, int status, long bytes,
			long millis) {
	}

}
