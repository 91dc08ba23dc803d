package io.apachemod.servlet.internal.dispatch;

import java.io.IOException;
import java.security.Principal;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpSession;
import org.jspecify.annotations.Nullable;
import reactor.core.publisher.Mono;

import org.springframework.context.i18n.LocaleContext;
import org.springframework.context.i18n.LocaleContextHolder;
import org.springframework.util.ClassUtils;
import org.springframework.web.util.WebUtils;

import io.apachemod.request.Request;
import io.apachemod.servlet.internal.request.Users;
import io.apachemod.support.internal.request.AbstractDispatch;
import io.apachemod.support.internal.request.ChoiceRecord;
import io.apachemod.support.internal.request.narrow.NarrowRequest;

/** What Spring MVC, or another servlet, chooses one request's response by. */
public final class ServletDispatch extends AbstractDispatch {

	/** It can be compared only between requests that have none. */
	static final String USER = "user:any";

	static final String ADDRESS = "address:client";

	private static final String HELD_LOCALE = "locale:holder";

	static final boolean MVC = ClassUtils.isPresent("org.springframework.web.servlet.DispatcherServlet",
			ServletDispatch.class.getClassLoader());

	/** As the web filters have passed it on. */
	private final HttpServletRequest request;

	/** What they had put in it, while hooks go on after they have returned. */
	private volatile @Nullable Map<String, Object> attributes;

	/** Such hooks may outlast the request itself, which the container then reuses. */
	private volatile boolean gaveSessionAway;

	private final Thread thread = Thread.currentThread();

	private volatile @Nullable Arrival arrival;

	private volatile @Nullable RequestReadRecorder reads;

	private volatile @Nullable String uri;

	private volatile @Nullable List<Principal> principals;

	/** That of the client's own request, for a subrequest. */
	private @Nullable ServletDispatch whole;

	private ServletDispatch(Request request, HttpServletRequest servletRequest) {
		super(request);
		this.request = servletRequest;
	}

	/** Makes one in the thread of the web filters, and puts it in the request's pool. */
	public static ServletDispatch of(Request request, HttpServletRequest servletRequest) {
		ServletDispatch dispatch = new ServletDispatch(request, servletRequest);
		dispatch.whole = (ServletDispatch) dispatch.attach();
		return dispatch;
	}

	/** Keeps what the web filters may take out of the request as they return. */
	public void outlastFilters() {
		Map<String, Object> attributes = new HashMap<>();
		Collections.list(this.request.getAttributeNames())
			.forEach((name) -> attributes.put(name, this.request.getAttribute(name)));
		this.gaveSessionAway = givesSessionAway();
		this.attributes = attributes;
	}

	/** Returns what the servlets get in a later dispatch of an asynchronous request. */
	public static HttpServletRequest resume(Request request, HttpServletRequest servletRequest) {
		if (!(request.pool().get(KEY) instanceof ServletDispatch dispatch)) {
			return servletRequest;
		}
		RequestReadRecorder reads = dispatch.reads;
		if (reads == null) {
			return servletRequest;
		}
		if (!servletRequest.getRequestURI().equals(dispatch.uri)) {
			reads.sentOn();
		}
		return (WebUtils.getNativeRequest(servletRequest, ReadRecordingRequest.class) != null) ? servletRequest
				: new ReadRecordingRequest(servletRequest, reads);
	}

	@Override
	public void prepare() {
		// Resolvers and Spring Security go by thread-locals, and a session may be fetched
		if (this.arrival == null && Thread.currentThread() == this.thread) {
			LocaleContext held = LocaleContextHolder.getLocaleContext();
			this.arrival = new Arrival(MVC ? new ResolvedLocale(this.request) : null,
					(held != null) ? ChoiceRecord.describeLocale(held) : "", Users.isKnown(this.request));
		}
	}

	@Override
	public Mono<List<Principal>> principals() {
		if (this.principals == null && Thread.currentThread() == this.thread) {
			this.principals = Users.principalsOf(this.request);
		}
		return Mono.justOrEmpty(this.principals);
	}

	/** Calls the servlet, in the thread of the web filters. */
	public void callServlet(HttpServletRequest request, ServletResponse response, FilterChain chain)
			throws IOException, ServletException {
		ChoiceRecord seen = begin();
		chain.doFilter((seen != null) ? watched(request, response, seen) : request, response);
	}

	private HttpServletRequest watched(HttpServletRequest request, ServletResponse response, ChoiceRecord seen) {
		prepare();
		Arrival arrival = this.arrival;
		RequestReadRecorder reads = new RequestReadRecorder(seen, (arrival != null) ? arrival.locale() : null,
				Collections.list(request.getAttributeNames()), response::isCommitted);
		this.reads = reads;
		// The web filters of a subrequest may know a user where its request's knew none
		if (this.whole != null && (givesSessionAway() || (valueOf(USER) == null && this.whole.valueOf(USER) != null))) {
			reads.forOneClient();
		}
		this.uri = request.getRequestURI();
		return new ReadRecordingRequest(request, reads);
	}

	@Override
	protected boolean hasHandlerFor(NarrowRequest request) {
		try {
			return (request.isHead() && OwnServlets.answersHead(this.request))
					|| (MVC && NarrowMappings.existFor(request, this.request));
		}
		catch (RuntimeException badPathOrRequestHasEnded) {
			return true;
		}
	}

	@Override
	public boolean holdsRequest() {
		try {
			return this.request.isAsyncStarted();
		}
		catch (RuntimeException requestHasEnded) {
			return false;
		}
	}

	@Override
	public boolean isStaticResource() {
		RequestReadRecorder reads = this.reads;
		return reads != null && reads.isStaticResource();
	}

	@Override
	public boolean isForOneClient() {
		return hasUsedSecret() || givesSessionAway()
				|| parts().stream().anyMatch((part) -> ((ServletDispatch) part).hasUsedSecret());
	}

	private boolean hasUsedSecret() {
		RequestReadRecorder reads = this.reads;
		return reads != null && reads.isForOneClient();
	}

	/** With no cookie to go by, the container writes the id into the page's links. */
	private boolean givesSessionAway() {
		if (this.attributes != null) {
			return this.gaveSessionAway;
		}
		try {
			HttpSession session = this.request.getSession(false);
			if (session == null) {
				return false;
			}
			// Jetty's ids travel with the name of their node behind them
			String requested = this.request.getRequestedSessionId();
			return requested == null || !requested.startsWith(session.getId())
					|| this.request.isRequestedSessionIdFromURL();
		}
		catch (RuntimeException requestHasEnded) {
			return true;
		}
	}

	@Override
	protected void complete(ChoiceRecord seen) {
		RequestReadRecorder reads = this.reads;
		// A dispatcher replaces the thread's locale. Other servlets use it unseen
		if (reads == null || !reads.isDispatchedFirst()) {
			seen.other(HELD_LOCALE);
		}
		// Spring Security has judged the other path too, and would not for a hit
		if (reads != null && reads.isSentOn() && valueOf(USER) == null) {
			seen.principal();
		}
	}

	@Override
	public @Nullable String valueOf(String name) {
		Arrival arrival = this.arrival;
		if (arrival == null) {
			return null;
		}
		try {
			return switch (name) {
				case ResolvedLocale.NAME -> (arrival.locale() != null) ? arrival.locale().value() : null;
				case HELD_LOCALE -> arrival.heldLocale();
				case USER -> arrival.user() ? null : "";
				case ADDRESS -> this.request.getRemoteAddr();
				default -> name.startsWith(ChoiceRecord.ATTRIBUTE)
						? ChoiceRecord.describe(attribute(name.substring(ChoiceRecord.ATTRIBUTE.length()))) : null;
			};
		}
		catch (RuntimeException requestHasEnded) {
			return null;
		}
	}

	private @Nullable Object attribute(String name) {
		Map<String, Object> kept = this.attributes;
		return (kept != null) ? kept.get(name) : this.request.getAttribute(name);
	}

	/**
	 * What only the thread of the web filters can find out, as it was before any handler.
	 */
	private record Arrival(@Nullable ResolvedLocale locale, String heldLocale, boolean user) {
	}

}
