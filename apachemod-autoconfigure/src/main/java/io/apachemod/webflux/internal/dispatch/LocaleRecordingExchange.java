package io.apachemod.webflux.internal.dispatch;

import java.util.Locale;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

import org.jspecify.annotations.Nullable;

import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.SimpleLocaleContext;
import org.springframework.web.server.ServerWebExchange;
import org.springframework.web.server.ServerWebExchangeDecorator;

import io.apachemod.pool.Pool;
import io.apachemod.pool.PoolKey;
import io.apachemod.support.internal.request.ChoiceRecord;

/**
 * An exchange that notes the locales which are used. What a resolver goes by need not be
 * known, since it can be asked again for another request.
 */
public final class LocaleRecordingExchange extends ServerWebExchangeDecorator {

	private static final PoolKey<Set<String>> USED = PoolKey.of("locales that the application has used");

	private final Pool pool;

	public LocaleRecordingExchange(ServerWebExchange exchange, Pool pool) {
		super(exchange);
		this.pool = pool;
	}

	static Set<String> of(Pool pool) {
		Set<String> used = pool.get(USED);
		return (used != null) ? used : Set.of();
	}

	/** Describes a locale, which does not count as using it. */
	static String describe(LocaleContext context) {
		return (context instanceof Watched watched) ? String.valueOf(watched.locale)
				: ChoiceRecord.describeLocale(context);
	}

	static boolean isWatched(LocaleContext context) {
		return context instanceof Watched;
	}

	@Override
	public LocaleContext getLocaleContext() {
		LocaleContext context = super.getLocaleContext();
		Set<String> used = this.pool.ifAlive(() -> this.pool.computeIfAbsent(USED, ConcurrentHashMap::newKeySet));
		if (used == null || isWatched(context)) {
			return context;
		}
		// Validation takes the context for every call, and needs it only for a message
		if (context.getClass() == SimpleLocaleContext.class) {
			return new Watched(context.getLocale(), used);
		}
		used.add(describe(context));
		return context;
	}

	private static final class Watched extends SimpleLocaleContext {

		private final @Nullable Locale locale;

		private final Set<String> used;

		Watched(@Nullable Locale locale, Set<String> used) {
			super(locale);
			this.locale = locale;
			this.used = used;
		}

		@Override
		public @Nullable Locale getLocale() {
			this.used.add(describe(this));
			return this.locale;
		}

		@Override
		public String toString() {
			getLocale();
			return super.toString();
		}

	}

}
