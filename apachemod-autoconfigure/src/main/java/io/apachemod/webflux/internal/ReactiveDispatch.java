package io.apachemod.webflux.internal;

import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;

import org.jspecify.annotations.Nullable;

import org.springframework.beans.BeanUtils;
import org.springframework.context.ApplicationContext;
import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.reactive.resource.ResourceWebHandler;
import org.springframework.web.server.ServerWebExchange;

import io.apachemod.pool.Pool;
import io.apachemod.request.Dispatch;

/** What WebFlux chooses one request's response by. */
final class ReactiveDispatch implements Dispatch {

	private static final String LOCALE = "locale:exchange";

	private static final String HELD_LOCALE = "locale:holder";

	private static final String FUNCTIONAL_RESOURCES = "org.springframework.web.reactive.function.server.ResourceHandlerFunction";

	private final ServerWebExchange exchange;

	private final Pool pool;

	/** What a web filter has put there; a lookup may go on in another thread. */
	private final @Nullable LocaleContext heldLocale = LocaleContextHolder.getLocaleContext();

	private final Map<String, @Nullable String> others = new HashMap<>();

	private @Nullable Reads reads;

	private @Nullable Set<String> conditions;

	private volatile boolean begun;

	ReactiveDispatch(ServerWebExchange exchange, Pool pool) {
		this.exchange = exchange;
		this.pool = pool;
	}

	@Override
	public synchronized void watch() {
		this.reads = new Reads(this::note);
	}

	private synchronized void note(String name) {
		if (!this.others.containsKey(name)) {
			this.others.put(name, valueOf(name));
		}
	}

	/** Returns the exchange for the application's handlers. */
	synchronized ServerWebExchange begin(ServerWebExchange exchange) {
		this.begun = true;
		return (this.reads != null) ? new WatchedExchange(new LocaleUse(exchange, this.pool), this.reads) : exchange;
	}

	@Override
	public boolean hasBegun() {
		return this.begun;
	}

	@Override
	public boolean isStaticResource() {
		Object handler = this.exchange.getAttribute(HandlerMapping.BEST_MATCHING_HANDLER_ATTRIBUTE);
		return handler instanceof ResourceWebHandler
				|| (handler != null && handler.getClass().getName().equals(FUNCTIONAL_RESOURCES));
	}

	@Override
	public synchronized @Nullable Choices choices() {
		Set<String> locales = LocaleUse.of(this.pool);
		ApplicationContext application = this.exchange.getApplicationContext();
		if (this.reads == null || !this.reads.isComparable() || this.others.containsValue(null) || locales.size() > 1
				|| application == null) {
			return null;
		}
		if (this.conditions == null) {
			this.conditions = MappingConditions.headersFor(this.exchange, application);
		}
		Set<String> headers = new HashSet<>(this.conditions);
		headers.addAll(this.reads.headers());
		Map<String, String> others = new HashMap<>();
		this.others.forEach((name, value) -> others.put(name, String.valueOf(value)));
		locales.forEach((locale) -> others.put(LOCALE, locale));
		if (this.heldLocale != null && !LocaleUse.isWatched(this.heldLocale) && !isStaticResource()) {
			others.put(HELD_LOCALE, LocaleUse.describe(this.heldLocale));
		}
		return new Choices(headers, others);
	}

	@Override
	public @Nullable String valueOf(String name) {
		if (name.startsWith(Reads.COOKIE)) {
			return String.valueOf(this.exchange.getRequest().getCookies().get(name.substring(Reads.COOKIE.length())));
		}
		if (name.startsWith(Reads.ATTRIBUTE)) {
			Object value = this.exchange.getAttribute(name.substring(Reads.ATTRIBUTE.length()));
			return (value == null) ? "" : BeanUtils.isSimpleValueType(value.getClass()) ? "=" + value : null;
		}
		if (name.equals(HELD_LOCALE)) {
			return (this.heldLocale != null) ? LocaleUse.describe(this.heldLocale) : null;
		}
		try {
			return name.equals(LOCALE) ? LocaleUse.describe(this.exchange.getLocaleContext()) : null;
		}
		catch (RuntimeException ex) {
			// The handler meets it too, and the application's error handlers answer
			return null;
		}
	}

}
