package io.apachemod.servlet.internal.dispatch;

import java.util.Set;

import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.context.ApplicationContext;
import org.springframework.context.i18n.SimpleLocaleContext;
import org.springframework.web.context.support.WebApplicationContextUtils;
import org.springframework.web.servlet.DispatcherServlet;
import org.springframework.web.servlet.LocaleContextResolver;
import org.springframework.web.servlet.LocaleResolver;
import org.springframework.web.servlet.i18n.AcceptHeaderLocaleResolver;
import org.springframework.web.servlet.i18n.CookieLocaleResolver;
import org.springframework.web.servlet.i18n.FixedLocaleResolver;
import org.springframework.web.servlet.i18n.SessionLocaleResolver;

import io.apachemod.support.internal.request.ChoiceRecord;

/**
 * The locale that the application's resolver finds for a request. What it goes by need
 * not be known, since it can be asked again for another request.
 */
final class ResolvedLocale {

	static final String NAME = "locale:resolver";

	/** These look at the request whenever their locale is wanted. */
	private static final Set<Class<?>> SEEN_AT_WORK = Set.of(AcceptHeaderLocaleResolver.class,
			CookieLocaleResolver.class, SessionLocaleResolver.class, FixedLocaleResolver.class);

	private final @Nullable LocaleResolver resolver;

	private final @Nullable String value;

	ResolvedLocale(HttpServletRequest request) {
		ApplicationContext application = WebApplicationContextUtils
			.getWebApplicationContext(request.getServletContext());
		String name = DispatcherServlet.LOCALE_RESOLVER_BEAN_NAME;
		this.resolver = (application != null && application.containsBean(name)
				&& application.getBean(name) instanceof LocaleResolver bean) ? bean : null;
		this.value = (this.resolver != null) ? ask(this.resolver, new TrialRequest(request)) : null;
	}

	private static @Nullable String ask(LocaleResolver resolver, HttpServletRequest request) {
		try {
			return ChoiceRecord.describeLocale(
					(resolver instanceof LocaleContextResolver withZone) ? withZone.resolveLocaleContext(request)
							: new SimpleLocaleContext(resolver.resolveLocale(request)));
		}
		catch (RuntimeException ex) {
			// The dispatcher meets it too, and the application's error handlers answer
			return null;
		}
	}

	@Nullable String value() {
		return this.value;
	}

	/** Tells whether a resolver's locale can be used with nothing to show for it. */
	static boolean mayBeUsedUnseen(Object resolver) {
		return !SEEN_AT_WORK.contains(resolver.getClass());
	}

	/**
	 * Notes that a response was made in the locale of a dispatcher's resolver, which for
	 * a second dispatcher may be another than the application's.
	 */
	void noteUse(Object resolver, ChoiceRecord seen) {
		if (resolver.equals(this.resolver)) {
			seen.other(NAME);
		}
		else if (resolver.getClass() == AcceptHeaderLocaleResolver.class) {
			seen.header("accept-language");
		}
		else {
			seen.incomparable();
		}
	}

}
