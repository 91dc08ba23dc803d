package io.apachemod.webflux.internal.dispatch;

import java.security.Principal;
import java.util.List;
import java.util.Set;

import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.http.ResponseCookie;
import org.springframework.util.MultiValueMap;
import org.springframework.web.reactive.HandlerMapping;
import org.springframework.web.reactive.resource.ResourceWebHandler;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.WebSession;

import io.apachemod.pool.Pool;
import io.apachemod.request.Request;
import io.apachemod.support.internal.request.AbstractDispatch;
import io.apachemod.support.internal.request.ChoiceRecord;
import io.apachemod.support.internal.request.narrow.NarrowRequest;

/** What WebFlux chooses one request's response by. */
public final class ReactiveDispatch extends AbstractDispatch {

	private static final String LOCALE = "locale:exchange";

	private static final String HELD_LOCALE = "locale:holder";

	private static final String FUNCTIONAL_RESOURCES = "org.springframework.web.reactive.function.server.ResourceHandlerFunction";

	private final ServerWebExchange exchange;

	/** That of the client's own request. */
	private final Pool pool;

	/** What a web filter has put there; a lookup may go on in another thread. */
	private final @Nullable LocaleContext heldLocale = LocaleContextHolder.getLocaleContext();

	private volatile boolean conditionsKnown;

	private volatile @Nullable RequestReadRecorder reads;

	private ReactiveDispatch(Request request, ServerWebExchange exchange) {
		super(request);
		this.exchange = exchange;
		this.pool = request.root().pool();
	}

	/** Makes one, and puts it in the request's pool. */
	public static ReactiveDispatch of(Request request, ServerWebExchange exchange) {
		ReactiveDispatch dispatch = new ReactiveDispatch(request, exchange);
		dispatch.attach();
		return dispatch;
	}

	/** Returns the exchange for the application's handlers. */
	public ServerWebExchange begin(ServerWebExchange exchange) {
		ChoiceRecord seen = begin();
		if (seen == null) {
			return exchange;
		}
		RequestReadRecorder reads = new RequestReadRecorder(seen);
		this.reads = reads;
		return new ReadRecordingExchange(new LocaleRecordingExchange(exchange, this.pool), reads);
	}

	@Override
	public Mono<List<Principal>> principals() {
		return this.exchange.<Principal>getPrincipal().map(List::of).defaultIfEmpty(List.of());
	}

	@Override
	protected boolean hasHandlerFor(NarrowRequest request) {
		return NarrowMappings.existFor(request, this.exchange);
	}

	@Override
	public boolean isStaticResource() {
		Object handler = this.exchange.getAttribute(HandlerMapping.BEST_MATCHING_HANDLER_ATTRIBUTE);
		return handler instanceof ResourceWebHandler
				|| (handler != null && handler.getClass().getName().equals(FUNCTIONAL_RESOURCES));
	}

	@Override
	public boolean isForOneClient() {
		return hasTakenToken() || startsSession()
				|| parts().stream().anyMatch((part) -> ((ReactiveDispatch) part).hasTakenToken());
	}

	private boolean hasTakenToken() {
		RequestReadRecorder reads = this.reads;
		return reads != null && reads.isTokenTaken();
	}

	private boolean startsSession() {
		MultiValueMap<String, ResponseCookie> cookies = this.exchange.getResponse().getCookies();
		if (cookies.isEmpty()) {
			return false;
		}
		// A session that has been saved is at hand, and one that is not has not started
		WebSession session = this.exchange.getSession().onErrorComplete().toFuture().getNow(null);
		return session != null && cookies.values()
			.stream()
			.flatMap(List::stream)
			.anyMatch((cookie) -> cookie.getValue().equals(session.getId()));
	}

	@Override
	public @Nullable Choices choices() {
		// A file is the same in every locale, whatever a web filter has looked at
		Set<String> locales = ((hasBegun() && !isStaticResource()) || !parts().isEmpty())
				? LocaleRecordingExchange.of(this.pool) : Set.of();
		Choices choices = (locales.size() <= 1) ? super.choices() : null;
		if (choices != null) {
			locales.forEach((locale) -> choices.others().put(LOCALE, locale));
		}
		return choices;
	}

	@Override
	protected void complete(ChoiceRecord seen) {
		if (!this.conditionsKnown) {
			seen.mappings(AnnotatedMappings.of(this.exchange));
			this.conditionsKnown = true;
		}
		if (this.heldLocale != null && !LocaleRecordingExchange.isWatched(this.heldLocale) && !isStaticResource()) {
			seen.other(HELD_LOCALE);
		}
	}

	@Override
	public @Nullable String valueOf(String name) {
		if (name.startsWith(RequestReadRecorder.COOKIE)) {
			return String.valueOf(
					this.exchange.getRequest().getCookies().get(name.substring(RequestReadRecorder.COOKIE.length())));
		}
		if (name.startsWith(ChoiceRecord.ATTRIBUTE)) {
			return ChoiceRecord.describe(this.exchange.getAttribute(name.substring(ChoiceRecord.ATTRIBUTE.length())));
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
