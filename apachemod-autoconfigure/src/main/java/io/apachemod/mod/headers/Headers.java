package io.apachemod.mod.headers;

import java.time.Clock;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Predicate;
import java.util.stream.Stream;

import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;

/**
 * Applies the rules. Those on headers that the cache and compression go by run before
 * them, and are stored with the response. All others run afterwards, for each request
 * anew.
 */
final class Headers {

	static final String CONTENT_FILTER = "HEADERS_CONTENT";

	static final String FILTER = "HEADERS";

	private static final PoolKey<AtomicBoolean> CONTENT_RULES_RAN = PoolKey.of("content header rules ran");

	final Setting<List<HeaderRule>> response;

	final Setting<List<HeaderRule>> request;

	Headers(Clock clock) {
		this.response = Setting.rules("header", (line) -> HeaderRule.parse(line, clock))
			.directive("Header")
			.override(OverrideClass.FILE_INFO)
			.help("Rules for response headers, such as 'always set X-Frame-Options DENY'.");
		this.request = Setting.rules("request-header", (line) -> HeaderRule.parse(line, clock))
			.directive("RequestHeader")
			.override(OverrideClass.FILE_INFO)
			.help("Rules for request headers, such as 'unset X-User'.");
	}

	Outcome early(Request request) {
		return applyToRequest(request, HeaderRule.Stage.EARLY)
			.then((done) -> run(request.config().get(this.response), () -> {
				applyToResponse(request, HeaderRule.Stage.EARLY, true);
				applyToResponse(request, HeaderRule.Stage.EARLY, false);
			}));
	}

	Outcome applyToRequest(Request request, HeaderRule.Stage stage) {
		List<HeaderRule> rules = request.config().get(this.request);
		return run(rules,
				() -> rules.stream()
					.filter((rule) -> rule.stage() == stage)
					.forEach((rule) -> rule.apply(request, request.headersIn())));
	}

	void insertFilters(Request request) {
		if (!request.config().get(this.response).isEmpty()) {
			request.outputFilters().add(CONTENT_FILTER);
			request.outputFilters().add(FILTER);
		}
	}

	OutputFilter beforeCache(Request request) {
		return filter(request, () -> {
			request.pool().computeIfAbsent(CONTENT_RULES_RAN, AtomicBoolean::new).set(true);
			Table headers = request.headersOut();
			String before = headers.joined(HttpHeaders.CACHE_CONTROL);
			applyToResponse(request, HeaderRule.Stage.CONTENT, true);
			applyToResponse(request, HeaderRule.Stage.CONTENT, false);
			if (before != null && before.contains("no-store")
					&& !headers.hasElement(HttpHeaders.CACHE_CONTROL, "no-store")) {
				// Spring Security's ban on caching has two more headers
				Table own = request.handlerHeaders();
				Stream.of(HttpHeaders.PRAGMA, HttpHeaders.EXPIRES)
					.filter(Predicate.not(own::containsHeader))
					.forEach(headers::unset);
			}
		});
	}

	OutputFilter afterCoding(Request request) {
		return filter(request, () -> {
			// A hit skips the first filter, and errHeadersOut is not stored
			if (!request.pool().computeIfAbsent(CONTENT_RULES_RAN, AtomicBoolean::new).getAndSet(false)) {
				applyToResponse(request, HeaderRule.Stage.CONTENT, true);
			}
			applyToResponse(request, HeaderRule.Stage.LATE, true);
			applyToResponse(request, HeaderRule.Stage.LATE, false);
		});
	}

	private OutputFilter filter(Request request, Runnable work) {
		List<HeaderRule> rules = request.config().get(this.response);
		Outcome outcome = run(rules, work);
		Mono<Outcome> done = outcome.resolve().cache();
		return (outcome instanceof Outcome.Later) ? (brigade, next) -> done.then(next.pass(brigade))
				: OutputFilter.PASS;
	}

	private void applyToResponse(Request request, HeaderRule.Stage stage, boolean always) {
		for (HeaderRule rule : request.config().get(this.response)) {
			if (rule.stage() == stage && rule.always() == always && (always || !request.isErrorPage())) {
				rule.apply(request, always ? request.errHeadersOut() : request.headersOut());
			}
		}
	}

	private static Outcome run(List<HeaderRule> rules, Runnable work) {
		if (rules.isEmpty()) {
			return Outcome.DECLINED;
		}
		return Outcome.blockingIf(rules.stream().anyMatch(HeaderRule::blocks), () -> {
			work.run();
			return Outcome.DECLINED;
		});
	}

}
