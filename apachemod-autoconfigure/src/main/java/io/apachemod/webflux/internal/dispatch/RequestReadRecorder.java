package io.apachemod.webflux.internal.dispatch;

import java.util.List;
import java.util.Locale;
import java.util.Map;

import org.jspecify.annotations.Nullable;

import org.springframework.web.cors.reactive.CorsProcessor;
import org.springframework.web.reactive.DispatcherHandler;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.reactive.accept.RequestedContentTypeResolver;
import org.springframework.web.reactive.accept.RequestedContentTypeResolverBuilder;
import org.springframework.web.reactive.result.condition.ConsumesRequestCondition;
import org.springframework.web.reactive.result.condition.HeadersRequestCondition;
import org.springframework.web.reactive.result.condition.ProducesRequestCondition;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.i18n.LocaleContextResolver;

import io.apachemod.support.internal.request.ChoiceRecord;
import io.apachemod.support.internal.request.SecurityTokens;

/**
 * Picks out the reads of a request by which Spring chooses: all until the handler is
 * mapped, and then those of its strategies. What a handler reads is for its author's
 * {@code Vary}.
 */
final class RequestReadRecorder {

	static final String COOKIE = "cookie:";

	private static final StackWalker STACK = StackWalker.getInstance(StackWalker.Option.RETAIN_CLASS_REFERENCE);

	/** Enough to get past the views of the headers, and a strategy's own helpers. */
	private static final int NEAREST_CALLERS = 18;

	private static final List<Class<?>> STRATEGIES = List.of(CorsProcessor.class, LocaleContextResolver.class,
			RequestedContentTypeResolver.class, RequestedContentTypeResolverBuilder.class);

	private final ChoiceRecord seen;

	private volatile boolean mapping = true;

	private volatile boolean listed;

	private volatile boolean tokenTaken;

	RequestReadRecorder(ChoiceRecord seen) {
		this.seen = seen;
	}

	boolean isMapping() {
		return this.mapping;
	}

	/** The dispatcher looks at the response just before it calls the handler. */
	void response(ServerWebExchange exchange) {
		if (this.mapping && (exchange.getAttribute(HandlerMapping.BEST_MATCHING_HANDLER_ATTRIBUTE) != null
				|| isCalledBy(List.of(DispatcherHandler.class), 5))) {
			this.mapping = false;
		}
	}

	void header(String spelling) {
		String name = spelling.toLowerCase(Locale.ROOT);
		if (!this.seen.hasHeader(name) && (this.mapping ? !isForAnyMapping(name) : countsAfterMapping(name))) {
			this.seen.header(name);
		}
	}

	/** These are left to {@link AnnotatedMappings}. */
	private static boolean isForAnyMapping(String name) {
		return isCalledBy(name.equals("accept") ? List.of(ProducesRequestCondition.class)
				: List.of(HeadersRequestCondition.class, ConsumesRequestCondition.class), NEAREST_CALLERS);
	}

	/** The cache holds Accept against the type of every response by itself. */
	private boolean countsAfterMapping(String name) {
		return !name.equals("accept")
				&& ((name.equals("accept-language") && !this.listed) || isCalledBy(STRATEGIES, NEAREST_CALLERS));
	}

	void allHeaders() {
		this.listed = true;
		incomparable();
	}

	void cookie(String name) {
		if (this.mapping || isCalledBy(STRATEGIES, NEAREST_CALLERS)) {
			this.seen.other(COOKIE + name);
		}
	}

	/** Spring's own hold what it has worked out from the rest. */
	void attribute(String name, @Nullable Object value) {
		if (SecurityTokens.isOne(name, value)) {
			this.tokenTaken = true;
		}
		if (this.mapping && !name.startsWith("org.springframework.")) {
			this.seen.other(ChoiceRecord.ATTRIBUTE + name);
		}
	}

	/**
	 * Functional routes copy them all, whatever they go by. A handler may fill its model
	 * so.
	 */
	void allAttributes(Map<String, Object> attributes) {
		if (!this.mapping) {
			attributes.forEach(this::attribute);
		}
	}

	/** Tells whether a handler or a view has taken a CSRF token or a CSP nonce. */
	boolean isTokenTaken() {
		return this.tokenTaken;
	}

	/** Notes a read of something that hardly two clients have in common. */
	void incomparable() {
		if (this.mapping) {
			this.seen.incomparable();
		}
	}

	private static boolean isCalledBy(List<Class<?>> types, int depth) {
		return STACK.walk((frames) -> frames.limit(depth)
			.map(StackWalker.StackFrame::getDeclaringClass)
			.anyMatch((caller) -> types.stream()
				.anyMatch((type) -> type.isAssignableFrom(caller) || type == caller.getNestHost())));
	}

}
