package io.apachemod.soak;

import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicInteger;

import reactor.core.publisher.Flux;
import reactor.core.publisher.Mono;
import reactor.core.scheduler.Schedulers;

import org.springframework.context.annotation.Bean;
import org.springframework.http.server.reactive.ServerHttpResponse;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RestController;

import io.apachemod.bucket.Brigade;
import io.apachemod.bucket.Bucket;
import io.apachemod.filter.InputFilterDefinition;
import io.apachemod.filter.OutputFilterDefinition;
import io.apachemod.hook.FixupsHook;
import io.apachemod.hook.HandlerHook;
import io.apachemod.hook.LogTransactionHook;
import io.apachemod.hook.Outcome;
import io.apachemod.hook.PostReadRequestHook;
import io.apachemod.mod.cache.CacheEntry;
import io.apachemod.mod.cache.CacheStore;
import io.apachemod.mod.cache.Purge;
import io.apachemod.pool.Pool;
import io.apachemod.request.Request;

/**
 * Hooks, filters, a cleanup and a store that fail where and how a request's query says.
 */
@RestController
class BrokenModule implements PostReadRequestHook, FixupsHook, HandlerHook, LogTransactionHook {

	static final Content CONTENT = new Content(1, 200_000);

	final AtomicInteger reached = new AtomicInteger();

	/** The text is {@code place-manner}. */
	private Mono<Void> at(String place, String text) {
		if (!text.contains(place + "-")) {
			return Mono.empty();
		}
		this.reached.incrementAndGet();
		return switch (text.substring(text.lastIndexOf('-') + 1)) {
			case "throws" -> throw new IllegalStateException("expected by the test");
			case "asserts" -> throw new AssertionError("expected by the test");
			case "unlinked" -> throw new NoClassDefFoundError("expected by the test");
			case "overflows" -> throw new StackOverflowError("expected by the test");
			case "within" -> Mono.fromRunnable(() -> at(place, place + "-unlinked"));
			case "fails" -> Mono.error(new IllegalStateException("expected by the test"));
			default -> Mono.never();
		};
	}

	private Outcome hook(String place, Request request) {
		return Outcome.later(at(place, request.query()).thenReturn(Outcome.DECLINED));
	}

	@Override
	public Outcome postReadRequest(Request request) {
		request.pool().onEnd(() -> at("cleanup", request.query()).subscribe(null, (ex) -> {
		}));
		return hook("first", request);
	}

	@Override
	public Outcome fixUp(Request request) {
		return hook("fixups", request);
	}

	@Override
	public Outcome handle(Request request) {
		return hook("handler", request);
	}

	@Override
	public Outcome logTransaction(Request request) {
		return hook("log", request);
	}

	@RequestMapping(path = "/*", produces = "text/plain")
	Flux<Brigade> body(@RequestBody(required = false) Flux<Brigade> upload, ServerHttpResponse response) {
		response.getHeaders().setCacheControl("max-age=60");
		// On another thread, nothing of the server's is on the stack to catch what is
		// thrown
		return Objects.requireNonNullElse(upload, Flux.empty())
			.thenMany(Flux.range(0, CONTENT.blocks()))
			.publishOn(Schedulers.parallel())
			.map((index) -> Brigade.of(Bucket.of(CONTENT.block(index))));
	}

	@Bean
	OutputFilterDefinition brokenOut() {
		return OutputFilterDefinition.resource("BROKEN",
				(request) -> (brigade, next) -> at(brigade.hasEos() ? "end" : "output", request.query())
					.then(Mono.defer(() -> next.pass(brigade))));
	}

	@Bean
	InputFilterDefinition brokenIn() {
		return InputFilterDefinition.resource("BROKEN",
				(request) -> (upstream) -> at("input", request.query()).then(upstream.read()));
	}

	@Bean
	CacheStore brokenStore() {
		return new CacheStore() {

			@Override
			public String name() {
				return "broken";
			}

			@Override
			public Duration timeout() {
				return Duration.ofMillis(50);
			}

			@Override
			public Mono<Found> find(String key) {
				return at("find", key).thenReturn(new Found(List.of()));
			}

			@Override
			public Mono<Bucket> body(CacheEntry entry, Pool pool) {
				return Mono.empty();
			}

			@Override
			public Writer open(Offer offer) {
				String query = offer.request().query();
				Mono<Void> opened = at("open", query);
				return new Writer() {

					@Override
					public boolean write(ByteBuffer bytes) {
						return at("write", query) != null;
					}

					@Override
					public Mono<Boolean> commit(CacheEntry entry) {
						return opened.then(at("commit", query)).thenReturn(false);
					}

					@Override
					public void abort() {
						// Nothing is kept
					}

				};
			}

			@Override
			public Mono<Void> update(CacheEntry entry) {
				return Mono.empty();
			}

			@Override
			public Mono<Void> remove(Purge purge) {
				return Mono.empty();
			}

		};
	}

}
