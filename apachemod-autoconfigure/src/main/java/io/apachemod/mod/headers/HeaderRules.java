package io.apachemod.mod.headers;

import java.time.Clock;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.http.HttpHeaders;

import io.apachemod.config.Config;
import io.apachemod.config.OverrideClass;
import io.apachemod.config.Setting;
import io.apachemod.filter.OutputFilter;
import io.apachemod.hook.Outcome;
import io.apachemod.pool.PoolKey;
import io.apachemod.request.Request;
import io.apachemod.request.Table;
import io.apachemod.support.internal.request.ApplicationTarget;
import io.apachemod.support.internal.request.Dispatch;

/**
 * Applies the rules. Those on headers that the cache and compression go by run before
 * them, and are stored with the response. All others run afterwards, for each request
 * anew.
 */
final class HeaderRules {

	static final String CONTENT_FILTER = "HEADERS_CONTENT";

	static final String FILTER = "HEADERS";

	private static final PoolKey<AtomicBoolean> CONTENT_RULES_RAN = PoolKey.of("content header rules ran");

	final Setting<List<HeaderRule>> response;

	final Setting<List<HeaderRule>> request;

	private final Function<Config, HeaderRulePlan> responsePlan;

	private final Function<Config, HeaderRulePlan> requestPlan;

	HeaderRules(Clock clock) {
		this.response = Setting.rules("header", (line) -> HeaderRule.parse(line, clock))
			.directive("Header")
			.override(OverrideClass.FILE_INFO)
			.help("Rules for response headers, such as 'always set X-Frame-Options DENY'.");
		this.request = Setting.rules("request-header", (line) -> HeaderRule.parse(line, clock))
			.directive("RequestHeader")
			.override(OverrideClass.FILE_INFO)
			.help("Rules for request headers, such as 'unset X-User'.");
		this.responsePlan = (config) -> new HeaderRulePlan(config.get(this.response));
		this.requestPlan = (config) -> new HeaderRulePlan(config.get(this.request));
	}

	Outcome early(Request request) {
		Outcome outcome = applyToRequest(request, HeaderRule.Stage.EARLY);
		return !request.config().isSet(this.response) ? outcome
				: outcome.then((done) -> run(request.config().derive(this.responsePlan), () -> {
					applyToResponse(request, HeaderRule.Stage.EARLY, true);
					applyToResponse(request, HeaderRule.Stage.EARLY, false);
				}));
	}

	Outcome applyToRequest(Request request, HeaderRule.Stage stage) {

		HeaderRulePlan plan = request.config().derive(this.requestPlan);
		return run(plan, () -> plan.apply(stage, false, request, request.headersIn()));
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
			List<String> cookies = outerCookies(request);
			if (!cookies.isEmpty() && request.config().derive(this.responsePlan).extendsCookies()) {
				// With text added, one client's cookie would pass for the handler's
				request.env().set("no-cache", "1");
			}
			applyToResponse(request, HeaderRule.Stage.CONTENT, true);
			applyToResponse(request, HeaderRule.Stage.CONTENT, false);
			// Once edited, they would pass for the handler's and could be stored
			cookies.forEach((cookie) -> replaceCookie(headers, changed(request, cookie), cookie));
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
			List<String> cookies = outerCookies(request);
			// A hit skips the first filter, and errHeadersOut is not stored
			if (!request.pool().computeIfAbsent(CONTENT_RULES_RAN, AtomicBoolean::new).getAndSet(false)) {
				applyToResponse(request, HeaderRule.Stage.CONTENT, true);
				// So does a web filter's refusal, which to a front file is an answer like
				// any
				if (ApplicationTarget.of(request) != null && request.pool().get(Dispatch.KEY) == null) {
					applyToResponse(request, HeaderRule.Stage.CONTENT, false);
					cookies = List.of();
				}
			}
			cookies.forEach((cookie) -> replaceCookie(request.headersOut(), cookie, changed(request, cookie)));
			applyToResponse(request, HeaderRule.Stage.LATE, true);
			applyToResponse(request, HeaderRule.Stage.LATE, false);
		});
	}

	/**
	 * Returns the cookies that web filters set for each request anew, if a rule may
	 * change them.
	 */
	private List<String> outerCookies(Request request) {
		HeaderRulePlan plan = request.config().derive(this.responsePlan);
		if (request.isErrorPage() || !(plan.changesCookies() || plan.extendsCookies())
				|| !request.headersOut().containsHeader(HttpHeaders.SET_COOKIE)) {
			return List.of();
		}
		List<String> cookies = new ArrayList<>(request.headersOut().getOrEmpty(HttpHeaders.SET_COOKIE));
		request.handlerHeaders().getOrEmpty(HttpHeaders.SET_COOKIE).forEach(cookies::remove);
		return cookies;
	}

	private @Nullable String changed(Request request, String cookie) {
		return request.config().derive(this.responsePlan).change(request, cookie);
	}

	private static void replaceCookie(Table headers, @Nullable String old, @Nullable String replacement) {
		List<@Nullable String> cookies = new ArrayList<>(headers.getOrEmpty(HttpHeaders.SET_COOKIE));
		int index = cookies.indexOf(old);
		if (index >= 0) {
			cookies.set(index, replacement);
			headers.unset(HttpHeaders.SET_COOKIE);
			cookies.stream().filter(Objects::nonNull).forEach((cookie) -> headers.add(HttpHeaders.SET_COOKIE, cookie));
		}
	}

	private OutputFilter filter(Request request, Runnable work) {
		Outcome outcome = run(request.config().derive(this.responsePlan), work);
		if (!(outcome instanceof Outcome.Later)) {
			return OutputFilter.PASS;
		}
		Mono<Outcome> done = outcome.resolve().cache();
		return (brigade, next) -> done.then(next.pass(brigade));
	}

	private void applyToResponse(Request request, HeaderRule.Stage stage, boolean always) {
		if (always || !request.isErrorPage()) {
			request.config()
				.derive(this.responsePlan)
				.apply(stage, always, request, always ? request.errHeadersOut() : request.headersOut());
		}
	}

	private static Outcome run(HeaderRulePlan plan, Runnable work) {
		return Outcome.blockingIf(plan.blocks(), () -> {
			work.run();
			return Outcome.DECLINED;
		});
	}

}
