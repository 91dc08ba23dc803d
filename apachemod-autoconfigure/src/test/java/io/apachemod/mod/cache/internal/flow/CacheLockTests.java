package io.apachemod.mod.cache.internal.flow;

import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;

import io.netty.channel.EventLoop;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;
import reactor.core.publisher.Flux;
import reactor.core.publisher.Sinks;

import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.http.server.reactive.ServerHttpRequestDecorator;
import org.springframework.web.server.WebFilter;

import io.apachemod.mod.cache.Origin;
import io.apachemod.testing.Eventually;
import io.apachemod.testing.Reply;
import io.apachemod.testing.Safeguards;
import io.apachemod.testing.TestServer;
import io.apachemod.testing.TestServers;
import io.apachemod.testing.WebStack;

import static org.assertj.core.api.Assertions.assertThat;

class CacheLockTests {

	private static final String FRESH = "Cache-Control: max-age=60";

	@RegisterExtension
	static final TestServers servers = new TestServers("""
			apachemod:
			  cache: { enable: [mem /], lock-max-age: 60 }
			  locations:
			    - { path: /hasty, cache.lock-max-age: 20ms }
			    - { path: /unlocked, cache.lock: false }
			    - { path: /partly, cache.force-completion: 60 }
			""", Origin.class, Arrivals.class);

	private final TestServer server = servers.plain();

	private final Arrivals arrivals = this.server.bean(Arrivals.class);

	/** Returns once they have all been through the cache's hook. */
	private List<Reply> herd(Origin.Page page, int count, String... headers) {
		int before = this.arrivals.count(page.path);
		List<Reply> replies = Stream.generate(() -> page.start(headers)).limit(count).toList();
		Eventually.holds(() -> assertThat(this.arrivals.count(page.path)).isEqualTo(before + count));
		return replies;
	}

	/** A container has no event for it. */
	private void leave(Reply reply) {
		int closed = this.arrivals.closed.get();
		reply.close();
		if (!WebStack.current().isServlet()) {
			Eventually.holds(() -> assertThat(this.arrivals.closed).hasValueGreaterThan(closed));
		}
	}

	private static List<String> texts(List<Reply> replies) {
		return replies.stream().map((reply) -> reply.awaitEnd().text()).toList();
	}

	@Test
	void simultaneousMissesRunTheHandlerOnceAndSoDoStaleHits() {
		Origin.Page page = Origin.page(this.server, FRESH);
		for (int round = 1; round <= 2; round++) {
			Sinks.Empty<Void> gate = page.holdNext();
			List<Reply> replies = herd(page, 40);
			gate.tryEmitEmpty();
			assertThat(texts(replies)).containsOnly("call " + round);
			this.server.bean(Origin.class).clock.advanceSeconds(61);
		}
	}

	@ParameterizedTest
	@ValueSource(strings = { "If-None-Match: \"old\"", "If-Modified-Since: Wed, 01 Jan 2020 00:00:00 GMT",
			"Cache-Control: max-age=0" })
	void browsersThatReloadRunTheHandlerOnce(String header) {
		Origin.Page page = Origin.page(this.server, FRESH);
		Sinks.Empty<Void> gate = page.holdNext();
		List<Reply> replies = herd(page, 10, header);
		gate.tryEmitEmpty();
		assertThat(texts(replies)).containsOnly("call 1");
	}

	@Test
	void clientsThatHoldTheResponseShareOneFill() {
		Origin.Page page = Origin.page(this.server, FRESH, "ETag: \"a\"");
		Sinks.Empty<Void> gate = page.holdNext();
		List<Reply> replies = herd(page, 10, "If-None-Match: \"a\"");
		gate.tryEmitEmpty();
		assertThat(replies).allMatch((reply) -> reply.awaitEnd().status() == 304);
		assertThat(replies.stream().map(Origin::status).distinct()).containsExactlyInAnyOrder("fwd=uri-miss; stored",
				"fwd=uri-miss; collapsed; ttl=60");
		assertThat(page.calls).hasValue(1);
	}

	@ParameterizedTest
	@CsvSource({ "60, 0, -1", "0, 0, -61", "60, 70, -71" })
	void thoseWhoWaitForAHungHandlerGetTheStaleBody(int lifetime, int age, int ttl) {
		Origin.Page page = this.server.bean(Origin.class)
			.at(this.server, "/hasty/r/hung" + ttl, "Cache-Control: max-age=" + lifetime + ", stale-if-error=600",
					"Age: " + age, "ETag: \"a\"");
		page.get();
		this.server.bean(Origin.class).clock.advanceSeconds(61);
		Sinks.Empty<Void> gate = page.holdNext();
		Reply tries = page.start();
		page.awaitCalls(2);
		List<Reply> others = Stream.generate(page::start).limit(9).toList();
		assertThat(texts(others)).containsOnly("call 1");
		assertThat(Origin.status(others.get(0)))
			.isEqualTo("fwd=stale; collapsed; ttl=" + ttl + "; detail=stale-if-error");
		gate.tryEmitEmpty();
		assertThat(tries.awaitEnd().text()).isEqualTo("call 2");
		assertThat(page.calls).hasValue(2);
	}

	@Test
	void whatIsNeverFreshIsAskedForByEachWaiterOnceTheHandlerHasAnswered() {
		Origin.Page page = Origin.page(this.server, "Cache-Control: max-age=0, stale-if-error=600", "ETag: \"a\"");
		texts(herd(page, 1));
		Safeguards.check();
		Sinks.Empty<Void> gate = page.holdNext();
		List<Reply> replies = herd(page, 10);
		assertThat(page.calls).hasValue(2);
		gate.tryEmitEmpty();
		assertThat(texts(replies)).doesNotHaveDuplicates().doesNotContain("call 1");
	}

	@Test
	void thoseWhoWaitForAFailureGetTheStaleBody() {
		Origin.Page page = Origin.page(this.server, FRESH);
		texts(herd(page, 1));
		this.server.bean(Origin.class).clock.advanceSeconds(61);
		Sinks.Empty<Void> gate = page.answers(503).holdNext();
		List<Reply> replies = herd(page, 10);
		gate.tryEmitEmpty();
		assertThat(texts(replies)).containsOnly("call 1");
		assertThat(page.calls).hasValue(2);
	}

	@Test
	void answerIsStoredThoughItsOnlyClientLeftBeforeIt() {
		Origin.Page page = Origin.page(this.server, FRESH).sends(Flux.just("a", "b", "c"));
		Sinks.Empty<Void> gate = page.holdNext();
		leave(herd(page, 1).get(0));
		gate.tryEmitEmpty();
		Safeguards.check();
		Reply next = page.get();
		assertThat(List.of(Origin.status(next), next.text())).containsExactly("hit; ttl=60", "abc");
	}

	@Test
	void eachVariantRunsTheHandlerOnce() {
		Origin.Page page = Origin.page(this.server, FRESH, "Vary: X-Kind");
		Sinks.Empty<Void> gate = page.holdNext();
		List<List<Reply>> kinds = Stream.of("a", "b", "c").map((kind) -> herd(page, 10, "X-Kind: " + kind)).toList();
		gate.tryEmitEmpty();
		assertThat(kinds.stream().flatMap((replies) -> texts(replies).stream().distinct()))
			.containsExactlyInAnyOrder("call 1", "call 2", "call 3");
	}

	@Test
	void waitersSurviveTheFirstClient() {
		Origin.Page page = Origin.page(this.server, FRESH).sends(Flux.just("a", "b", "c"));
		Sinks.Empty<Void> gate = page.holdNext();
		Reply first = herd(page, 1).get(0);
		List<Reply> waiters = herd(page, 10);
		leave(first);
		gate.tryEmitEmpty();
		assertThat(texts(waiters)).containsOnly("abc");
		assertThat(page.calls).hasValue(1);
	}

	@ParameterizedTest
	@CsvSource({ "200, private", "500, x" })
	void waitersGoOnInParallelAtTheHeadersOfAnUncacheableResponse(int status, String directive) {
		Sinks.Empty<Void> end = Sinks.empty();
		Origin.Page page = Origin.page(this.server)
			.answers(status, "Cache-Control: " + directive)
			.sends(Flux.just("a").concatWith(end.asMono().thenReturn("b")));
		Sinks.Empty<Void> gate = page.holdNext();
		List<Reply> replies = herd(page, 10);
		assertThat(page.calls).hasValue(1);
		gate.tryEmitEmpty();
		page.awaitCalls(10);
		end.tryEmitEmpty();
		assertThat(texts(replies)).containsOnly("ab");
	}

	@Test
	void nobodyWaitsForWhatWasUncacheableJustBefore() {
		Origin.Page page = Origin.page(this.server, "Cache-Control: no-store");
		page.get();
		assertOvertakes(page);
	}

	@ParameterizedTest
	@ValueSource(strings = { "/hasty", "/unlocked" })
	void waitingHasALimitAndCanBeTurnedOff(String location) {
		assertOvertakes(this.server.bean(Origin.class).at(this.server, location + "/r" + location, FRESH));
	}

	private void assertOvertakes(Origin.Page page) {
		int calls = page.calls.get();
		Sinks.Empty<Void> gate = page.holdNext();
		Reply slow = page.start();
		page.awaitCalls(calls + 1);
		assertThat(page.get().text()).isEqualTo("call " + (calls + 2));
		gate.tryEmitEmpty();
		slow.awaitEnd();
	}

	@ParameterizedTest
	@CsvSource({ "59, fwd=uri-miss", "60, hit" })
	void bodyPastThePercentageIsStoredThoughTheClientLeft(int sent, String status) {
		if (sent < 60) {
			WebStack.assume("A container has no event by which to know that it has seen the client leave",
					WebStack.NETTY);
		}
		Sinks.Empty<Void> rest = Sinks.empty();
		Origin.Page page = this.server.bean(Origin.class)
			.at(this.server, "/partly/r/sent-" + sent, FRESH, "Content-Length: 100")
			.sends(Flux.just("x".repeat(sent)).concatWith(rest.asMono().thenMany(Flux.just("y").repeat(99 - sent))));
		Reply reply = page.start().awaitHeaders();
		leave(reply);
		rest.tryEmitEmpty();
		Safeguards.check();
		Reply next = page.get();
		assertThat(Origin.status(next)).startsWith(status);
		assertThat(next.text()).isEqualTo("x".repeat(sent) + "y".repeat(100 - sent));
	}

	/**
	 * Counts on the event loop, once the turn in which a request arrived or left is over.
	 */
	static class Arrivals {

		private final Map<String, Integer> counts = new ConcurrentHashMap<>();

		final AtomicInteger closed = new AtomicInteger();

		private final Map<Thread, String> inside = new ConcurrentHashMap<>();

		/** A container's thread waits for the lock, unless it has been given back. */
		synchronized int count(String path) {
			return this.counts.getOrDefault(path, 0) + (int) this.inside.keySet()
				.stream()
				.filter((thread) -> path.equals(this.inside.get(thread)))
				.filter((thread) -> Set.of(Thread.State.WAITING, Thread.State.TIMED_WAITING)
					.contains(thread.getState()))
				.count();
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.SERVLET)
		Filter countServletArrivals() {
			return (request, response, chain) -> {
				String path = ((HttpServletRequest) request).getRequestURI();
				this.inside.put(Thread.currentThread(), path);
				try {
					chain.doFilter(request, response);
				}
				finally {
					synchronized (this) {
						this.inside.remove(Thread.currentThread());
						this.counts.merge(path, 1, Integer::sum);
					}
				}
			};
		}

		@Bean
		@ConditionalOnWebApplication(type = ConditionalOnWebApplication.Type.REACTIVE)
		WebFilter countArrivals() {
			return (exchange, chain) -> {
				reactor.netty.Connection connection = ServerHttpRequestDecorator
					.getNativeRequest(exchange.getRequest());
				EventLoop loop = connection.channel().eventLoop();
				loop.execute(() -> this.counts.merge(exchange.getRequest().getPath().value(), 1, Integer::sum));
				connection.channel().closeFuture().addListener((done) -> {
					if (exchange.getAttribute("done") == null || !exchange.getResponse().isCommitted()) {
						loop.execute(() -> loop.execute(() -> loop.execute(this.closed::incrementAndGet)));
					}
				});
				return chain.filter(exchange).doOnSuccess((done) -> exchange.getAttributes().put("done", true));
			};
		}

	}

}
