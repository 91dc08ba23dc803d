package io.apachemod.webflux.internal.dispatch;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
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
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.Dispatch;

/** What WebFlux chooses one request's response by. */
public final class ReactiveDispatch implements Dispatch {

	private static final String LOCALE = "locale:exchange";

	private static final String HELD_LOCALE = "locale:holder";

	private static final String FUNCTIONAL_RESOURCES = "org.springframework.web.reactive.function.server.ResourceHandlerFunction";

	private static final int MOST_PARTS = 1000;

	private final ServerWebExchange exchange;

	/** That of the client's own request. */
	private final Pool pool;

	/** Those of subrequests, whose bodies may be in this response. */
	private final List<ReactiveDispatch> parts = new ArrayList<>(0);

	/** What a web filter has put there; a lookup may go on in another thread. */
	private final @Nullable LocaleContext heldLocale = LocaleContextHolder.getLocaleContext();

	private final Map<String, @Nullable String> others = new HashMap<>();

	private @Nullable RequestReadRecorder reads;

	private @Nullable Set<String> conditions;

	private volatile boolean begun;

	private ReactiveDispatch(ServerWebExchange exchange, Pool pool) {
		this.exchange = exchange;
		this.pool = pool;
	}

	/** Makes one, and puts it in the request's pool. */
	public static ReactiveDispatch of(Request request, ServerWebExchange exchange) {
		Pool root = request.root().pool();
		ReactiveDispatch dispatch = new ReactiveDispatch(exchange, root);
		if (request.main() != null && root.get(KEY) instanceof ReactiveDispatch whole) {
			whole.include(dispatch);
		}
		request.pool().ifAlive(() -> {
			request.pool().set(KEY, dispatch);
			return dispatch;
		});
		return dispatch;
	}

	private synchronized void include(ReactiveDispatch part) {
		if (this.reads != null && this.parts.size() < MOST_PARTS) {
			part.watch();
			this.parts.add(part);
		}
	}

	@Override
	public synchronized void watch() {
		this.reads = new RequestReadRecorder(this::note);
	}

	private synchronized void note(String name) {
		if (!this.others.containsKey(name)) {
			this.others.put(name, valueOf(name));
		}
	}

	/** Returns the exchange for the application's handlers. */
	public synchronized ServerWebExchange begin(ServerWebExchange exchange) {
		this.begun = true;
		return (this.reads != null)
				? new ReadRecordingExchange(new LocaleRecordingExchange(exchange, this.pool), this.reads) : exchange;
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
		Choices choices = new Choices(new HashSet<>(), new HashMap<>());
		// A file is the same in every locale, whatever a web filter has looked at
		Set<String> locales = ((this.begun && !isStaticResource()) || !this.parts.isEmpty())
				? LocaleRecordingExchange.of(this.pool) : Set.of();
		locales.forEach((locale) -> choices.others().put(LOCALE, locale));
		return (locales.size() <= 1 && this.parts.size() < MOST_PARTS && addTo(choices)
				&& this.parts.stream().allMatch((part) -> part.addTo(choices))) ? choices : null;
	}

	/** Tells whether all can be compared. */
	private synchronized boolean addTo(Choices choices) {
		if (!this.begun) {
			return true;
		}
		ApplicationContext application = this.exchange.getApplicationContext();
		if (this.reads == null || !this.reads.isComparable()) {
			return false;
		}
		if (this.conditions == null) {
			// A handler that was built with no context has no annotated mappings
			this.conditions = (application != null) ? MappingConditions.headersFor(this.exchange, application)
					: Set.of();
		}
		choices.headers().addAll(this.conditions);
		choices.headers().addAll(this.reads.headers());
		if (this.heldLocale != null && !LocaleRecordingExchange.isWatched(this.heldLocale) && !isStaticResource()) {
			note(HELD_LOCALE);
		}
		for (Map.Entry<String, @Nullable String> other : this.others.entrySet()) {
			String value = other.getValue();
			if (value == null || !value.equals(choices.others().computeIfAbsent(other.getKey(), (name) -> value))) {
				return false;
			}
		}
		return true;
	}

	@Override
	public @Nullable String valueOf(String name) {
		if (name.startsWith(RequestReadRecorder.COOKIE)) {
			return String.valueOf(
					this.exchange.getRequest().getCookies().get(name.substring(RequestReadRecorder.COOKIE.length())));
		}
		if (name.startsWith(RequestReadRecorder.ATTRIBUTE)) {
			Object value = this.exchange.getAttribute(name.substring(RequestReadRecorder.ATTRIBUTE.length()));
			return (value == null) ? "" : BeanUtils.isSimpleValueType(value.getClass()) ? "=" + value : null;
		}
		if (name.equals(HELD_LOCALE)) {
			return (this.heldLocale != null) ? LocaleRecordingExchange.describe(this.heldLocale) : null;
		}
		try {
			return name.equals(LOCALE) ? LocaleRecordingExchange.describe(this.exchange.getLocaleContext()) : null;
		}
		catch (RuntimeException ex) {
			// The handler meets it too, and the application's error handlers answer
			return null;
		}
	}

}
