package io.apachemod.servlet.internal.dispatch;

import java.util.Collection;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;

import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.context.i18n.LocaleContext;

import io.apachemod.support.internal.request.ChoiceRecord;
import io.apachemod.support.internal.request.SecurityTokens;

/**
 * Picks out the reads of a request by which Spring MVC chooses: those of its mappings and
 * strategies, and those of interceptors, which a hit skips. What a handler or another
 * servlet reads is for its author's {@code Vary}.
 */
final class RequestReadRecorder {

	private static final String MVC = "org.springframework.web.servlet.";

	/** A dispatcher sets this for each dispatch, before it maps. */
	private static final String LOCALE_RESOLVER = MVC + "DispatcherServlet.LOCALE_RESOLVER";

	private static final String FLASH = MVC + "DispatcherServlet.INPUT_FLASH_MAP";

	private static final String HANDLER = MVC + "HandlerMapping.bestMatchingHandler";

	/** A dispatcher removes this before it resolves an exception. */
	private static final String PRODUCIBLE_TYPES = MVC + "HandlerMapping.producibleMediaTypes";

	private static final String COOKIE_LOCALE = MVC + "i18n.CookieLocaleResolver.";

	private static final Set<String> RESOURCE_HANDLERS = Set.of(MVC + "resource.ResourceHttpRequestHandler",
			MVC + "function.ResourceHandlerFunction");

	/** A GET with a body passes the cache by. */
	private static final Set<String> FRAMING = Set.of("content-length", "transfer-encoding");

	private final ChoiceRecord seen;

	private final @Nullable ResolvedLocale locale;

	private final BooleanSupplier committed;

	/** The attributes that the web filters have set. */
	private final Set<String> given;

	/** The others, which have been worked out from the rest. */
	private final Set<String> derived = ConcurrentHashMap.newKeySet();

	/** That of the latest dispatcher. */
	private volatile @Nullable Object resolver;

	private volatile boolean dispatchedFirst;

	private volatile boolean sentOn;

	private volatile boolean conditionsKnown;

	private volatile boolean handling;

	private volatile boolean listed;

	private volatile boolean resource;

	private volatile boolean code;

	private volatile boolean forOneClient;

	RequestReadRecorder(ChoiceRecord seen, @Nullable ResolvedLocale locale, Collection<String> attributes,
			BooleanSupplier committed) {
		this.given = Set.copyOf(attributes);
		this.committed = committed;
		this.seen = seen;
		this.locale = locale;
	}

	/** Tells whether the request went straight to a dispatcher servlet. */
	boolean isDispatchedFirst() {
		return this.dispatchedFirst;
	}

	/** A resource that some code has forwarded to is that code's answer. */
	boolean isStaticResource() {
		return this.dispatchedFirst && this.resource && !this.code;
	}

	/** Tells whether it has been dispatched to another path. */
	boolean isSentOn() {
		return this.sentOn;
	}

	void sentOn() {
		this.sentOn = true;
	}

	boolean isForOneClient() {
		return this.forOneClient;
	}

	void forOneClient() {
		this.forOneClient = true;
	}

	void attributeSet(String name, @Nullable Object value) {
		if (!this.given.contains(name)) {
			this.derived.add(name);
		}
		if (value == null) {
			return;
		}
		switch (name) {
			case LOCALE_RESOLVER -> {
				this.sentOn |= CallStack.isDispatchedTo();
				this.dispatchedFirst |= this.resolver == null && !this.sentOn;
				this.resolver = value;
				this.conditionsKnown = false;
				this.handling = false;
			}
			case HANDLER -> handlerChosen(value);
			case FLASH -> this.forOneClient |= value instanceof Map<?, ?> flash && !flash.isEmpty();
			default -> {
			}
		}
	}

	/** The dispatcher ends a body that has failed halfway as if it were whole. */
	void attributeRemoved(String name) {
		if (name.equals(PRODUCIBLE_TYPES) && this.committed.getAsBoolean() && CallStack.isResolvingException()) {
			cutShort();
		}
	}

	/** Notes that the handler has not had its full say. */
	void cutShort() {
		this.seen.incomparable();
	}

	private void handlerChosen(Object handler) {
		for (Class<?> type = handler.getClass(); type != null; type = type.getSuperclass()) {
			if (RESOURCE_HANDLERS.contains(type.getName())) {
				this.resource = true;
				return;
			}
		}
		this.code = true;
		Object resolver = this.resolver;
		if (resolver != null && ResolvedLocale.mayBeUsedUnseen(resolver)) {
			localeUsed();
		}
	}

	private void localeUsed() {
		Object resolver = this.resolver;
		if (this.locale != null && resolver != null) {
			this.locale.noteUse(resolver, this.seen);
		}
	}

	/** Finds out who reads. A resolver's read counts as the locale that comes of it. */
	private Caller caller() {
		if (!ServletDispatch.MVC) {
			return Caller.HANDLER;
		}
		Caller caller = CallStack.caller();
		if (caller == Caller.LOCALE_RESOLVER) {
			localeUsed();
		}
		this.sentOn |= caller == Caller.FILTER;
		this.handling |= caller == Caller.HANDLER;
		return caller;
	}

	void header(String spelling, HttpServletRequest request) {
		String name = spelling.toLowerCase(Locale.ROOT);
		Caller caller = caller();
		if (caller == Caller.CONDITION || caller == Caller.PRODUCES) {
			conditionTested(request);
		}
		boolean counts = switch (name) {
			// The cache holds it against the type of every response by itself
			case "accept" -> caller == Caller.MAPPING || caller == Caller.INTERCEPTOR;
			case "accept-language" -> caller.chooses() || (caller == Caller.HANDLER && !this.listed);
			default -> caller.chooses() && !FRAMING.contains(name);
		};
		if (counts) {
			this.seen.header(name);
		}
	}

	private void conditionTested(HttpServletRequest request) {
		if (!this.conditionsKnown) {
			this.conditionsKnown = true;
			this.seen.mappings(AnnotatedMappings.of(request));
		}
	}

	void locale() {
		Caller caller = caller();
		if (caller.chooses() || caller == Caller.HANDLER) {
			this.seen.header("accept-language");
		}
	}

	void allHeaders() {
		Caller caller = caller();
		this.listed |= caller == Caller.HANDLER;
		if (caller.chooses()) {
			this.seen.incomparable();
		}
	}

	void attribute(String name, @Nullable Object value) {
		if (SecurityTokens.isOne(name, value)) {
			if (caller() != Caller.ROUTINE) {
				forOneClient();
			}
		}
		else if (name.startsWith(COOKIE_LOCALE)) {
			if (caller() != Caller.ROUTINE) {
				localeUsed();
			}
		}
		else if (!this.derived.contains(name)) {
			givenAttribute(name, value);
		}
	}

	private void givenAttribute(String name, @Nullable Object value) {
		if (value instanceof Locale || value instanceof LocaleContext) {
			// A web filter has taken the locale, and hands it to the handler
			if (caller() != Caller.ROUTINE) {
				this.seen.other(ChoiceRecord.ATTRIBUTE + name);
			}
		}
		else if (!this.handling && !isFrameworks(name)) {
			Caller caller = caller();
			// Filters mark in attributes that they have run
			if (caller.chooses() && caller != Caller.FILTER) {
				this.seen.other(ChoiceRecord.ATTRIBUTE + name);
			}
		}
	}

	/** These hold what has been worked out from the rest. */
	private static boolean isFrameworks(String name) {
		return name.startsWith("org.springframework.") || name.startsWith("io.apachemod.servlet.")
				|| (name.startsWith("jakarta.servlet.") && !name.startsWith("jakarta.servlet.request."));
	}

	void principal() {
		if (caller().chooses()) {
			this.seen.principalOr(ServletDispatch.USER);
		}
	}

	void session() {
		if (caller().chooses()) {
			this.seen.other(ServletDispatch.USER);
		}
	}

	/** Many an interceptor only logs it, so its client may still have hits. */
	void clientAddress() {
		Caller caller = caller();
		if (caller == Caller.INTERCEPTOR || caller == Caller.FILTER) {
			this.seen.other(ServletDispatch.ADDRESS);
		}
		else if (caller.chooses()) {
			this.seen.incomparable();
		}
	}

	/** Notes a read of something that hardly two clients have in common. */
	void incomparable() {
		if (caller().chooses()) {
			this.seen.incomparable();
		}
	}

}
