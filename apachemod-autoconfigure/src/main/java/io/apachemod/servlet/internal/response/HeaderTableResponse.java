package io.apachemod.servlet.internal.response;

import java.nio.charset.Charset;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.TreeSet;

import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletResponseWrapper;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;
import org.springframework.util.StringUtils;

import io.apachemod.engine.internal.transport.RequestCycle;
import io.apachemod.request.Table;
import io.apachemod.servlet.internal.container.NativeExchange;

/**
 * The half of the application's response that has its status and headers, which are the
 * engine's own.
 */
abstract class HeaderTableResponse extends HttpServletResponseWrapper {

	/** A web filter that sets one of these describes the body that a cache stores. */
	private static final Set<String> REPRESENTATION = caseless(HttpHeaders.CONTENT_TYPE, HttpHeaders.CONTENT_LENGTH,
			HttpHeaders.CONTENT_ENCODING, HttpHeaders.CONTENT_LANGUAGE, HttpHeaders.ETAG, HttpHeaders.LAST_MODIFIED);

	final RequestCycle cycle;

	final NativeExchange server;

	final ContainerHeaders containerHeaders;

	final Table headers;

	/** A container answers a handshake by itself, with the headers that it has. */
	private final boolean handshake;

	private Locale locale;

	private boolean handlerReached;

	/**
	 * Guarded by this, since a {@code Callable} sets headers while Spring Security sets
	 * its own in the thread of the first dispatch.
	 */
	private @Nullable String setByHandler;

	/** Takes the changes in place of the table, which a hook's thread has meanwhile. */
	@Nullable HeldHeaders holder;

	/** Whether another thread has the container's response. Guarded by this. */
	private boolean leftToSender;

	HeaderTableResponse(RequestCycle cycle, NativeExchange server, ContainerHeaders containerHeaders) {
		super(server.response());
		this.cycle = cycle;
		this.server = server;
		this.containerHeaders = containerHeaders;
		this.headers = cycle.request().headersOut();
		this.handshake = server.mayBeUpgraded();
		this.locale = server.response().getLocale();
	}

	private static Set<String> caseless(String... names) {
		Set<String> set = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
		set.addAll(List.of(names));
		return set;
	}

	abstract void declareLength(long length);

	abstract boolean takesHeaders();

	/** Keeps the application from the container's headers, which another thread sends. */
	public synchronized void leaveContainerToSender() {
		this.leftToSender = true;
	}

	final synchronized boolean isLeftToSender() {
		return this.leftToSender;
	}

	boolean isHandlerReached() {
		return this.handlerReached;
	}

	void handlerReached() {
		this.handlerReached = true;
	}

	/**
	 * Counts a header as the handler's, but none that a wrapper sets on that occasion.
	 */
	synchronized void asHandler(String name, Runnable call) {
		String before = this.setByHandler;
		this.setByHandler = name;
		try {
			call.run();
		}
		finally {
			this.setByHandler = before;
		}
	}

	/**
	 * Tells whether an included servlet is calling. Tomcat puts the wrapper that ignores
	 * such a servlet's headers below all others, where this response would pass it by.
	 */
	final boolean isIncluded() {
		return getResponse() != this.server.response();
	}

	/** Tells whether a change of the status or the headers has no effect. */
	private boolean isFixed() {
		return isIncluded() || isCommitted();
	}

	/**
	 * Gives the turn with the headers to whoever is calling, if they can still change.
	 */
	private boolean mayChange(@Nullable String name) {
		if (!StringUtils.hasLength(name) || !takesHeaders()) {
			return false;
		}
		if (name.equalsIgnoreCase(this.setByHandler) || (this.handlerReached && REPRESENTATION.contains(name))) {
			this.cycle.beginHandlerHeaders();
		}
		else {
			this.cycle.endHandlerHeaders();
		}
		return true;
	}

	@Override
	public int getStatus() {
		return this.server.isUpgraded() ? super.getStatus() : this.cycle.request().status();
	}

	@Override
	public void setStatus(int status) {
		if (!isFixed()) {
			this.cycle.request().status(status);
		}
	}

	@Override
	public synchronized void setHeader(String name, @Nullable String value) {
		if (this.holder != null) {
			this.holder.hold(name, value, false);
			return;
		}
		if (isIncluded() || !mayChange(name) || setSpecial(name, value)) {
			return;
		}
		if (value == null) {
			this.headers.unset(name);
		}
		else {
			this.headers.set(name, value);
		}
		if (this.handshake) {
			super.setHeader(name, name.equalsIgnoreCase(HttpHeaders.SET_COOKIE) ? null : value);
		}
		else if (!ContainerHeaders.isContainers(name) && super.containsHeader(name)) {
			super.setHeader(name, null);
		}
	}

	@Override
	public synchronized void addHeader(String name, @Nullable String value) {
		if (this.holder != null) {
			this.holder.hold(name, value, true);
			return;
		}
		if (value == null || isIncluded() || !mayChange(name) || setSpecial(name, value)) {
			return;
		}
		boolean cookie = name.equalsIgnoreCase(HttpHeaders.SET_COOKIE);
		if (this.handshake) {
			super.addHeader(name, value);
		}
		else if (cookie) {
			// The order of cookies counts
			this.containerHeaders.collectCookies();
		}
		if (!this.handshake || !cookie) {
			this.headers.add(name, value);
		}
	}

	private boolean setSpecial(String name, @Nullable String value) {
		if (name.equalsIgnoreCase(HttpHeaders.CONTENT_TYPE)) {
			setContentType(value);
			return true;
		}
		if (name.equalsIgnoreCase(HttpHeaders.CONTENT_LENGTH)) {
			try {
				setContentLengthLong((value != null) ? Long.parseLong(value) : -1);
			}
			catch (NumberFormatException ex) {
				setContentLengthLong(-1);
			}
			return true;
		}
		return false;
	}

	@Override
	public void setIntHeader(String name, int value) {
		setHeader(name, Integer.toString(value));
	}

	@Override
	public void addIntHeader(String name, int value) {
		addHeader(name, Integer.toString(value));
	}

	@Override
	public void setDateHeader(String name, long date) {
		setHeader(name, format(date));
	}

	@Override
	public void addDateHeader(String name, long date) {
		addHeader(name, format(date));
	}

	private static @Nullable String format(long date) {
		Table one = new Table();
		one.setInstant(HttpHeaders.DATE, Instant.ofEpochMilli(date));
		return one.getFirst(HttpHeaders.DATE);
	}

	@Override
	public void addCookie(Cookie cookie) {
		if (takesHeaders()) {
			super.addCookie(cookie);
		}
	}

	@Override
	public void setContentLength(int length) {
		setContentLengthLong(length);
	}

	@Override
	public synchronized void setContentLengthLong(long length) {
		if (!isIncluded() && mayChange(HttpHeaders.CONTENT_LENGTH)) {
			if (length >= 0) {
				this.headers.setContentLength(length);
			}
			else {
				this.headers.unset(HttpHeaders.CONTENT_LENGTH);
			}
			declareLength(length);
		}
	}

	@Override
	public synchronized void setContentType(@Nullable String type) {
		if (!isIncluded() && mayChange(HttpHeaders.CONTENT_TYPE)) {
			super.setContentType(type);
			if (type == null) {
				this.headers.unset(HttpHeaders.CONTENT_TYPE);
			}
			copyContentType();
		}
	}

	@Override
	public void setCharacterEncoding(@Nullable String charset) {
		if (!isCommitted()) {
			super.setCharacterEncoding(charset);
			copyContentType();
		}
	}

	@Override
	public void setCharacterEncoding(@Nullable Charset charset) {
		setCharacterEncoding((charset != null) ? charset.name() : null);
	}

	@Override
	public void setLocale(@Nullable Locale locale) {
		if (!isFixed()) {
			super.setLocale(locale);
			this.locale = super.getLocale();
			setHeader(HttpHeaders.CONTENT_LANGUAGE, (locale != null) ? locale.toLanguageTag() : null);
			copyContentType();
		}
	}

	/** The container has forgotten the locale once it has been given the headers. */
	@Override
	public Locale getLocale() {
		return this.locale;
	}

	@Override
	public void reset() {
		super.reset();
		this.locale = super.getLocale();
	}

	/** The container works out the type's charset. */
	final synchronized void copyContentType() {
		String type = super.getContentType();
		if (type != null && mayChange(HttpHeaders.CONTENT_TYPE)) {
			this.headers.set(HttpHeaders.CONTENT_TYPE, type);
		}
	}

	@Override
	public @Nullable String getContentType() {
		return this.headers.getFirst(HttpHeaders.CONTENT_TYPE);
	}

	@Override
	public synchronized boolean containsHeader(String name) {
		noteAsked(name);
		return this.headers.containsHeader(name) || (!this.leftToSender && super.containsHeader(name));
	}

	@Override
	public synchronized @Nullable String getHeader(String name) {
		noteAsked(name);
		String value = this.headers.getFirst(name);
		return (value != null || this.leftToSender) ? value : super.getHeader(name);
	}

	private void noteAsked(String name) {
		if (this.holder != null) {
			this.holder.asked(name);
		}
	}

	@Override
	public synchronized Collection<String> getHeaders(String name) {
		List<String> values = new ArrayList<>(this.headers.getOrEmpty(name));
		if (!this.leftToSender && (values.isEmpty() || name.equalsIgnoreCase(HttpHeaders.SET_COOKIE))) {
			for (String value : super.getHeaders(name)) {
				if (!values.contains(value)) {
					values.add(value);
				}
			}
		}
		return values;
	}

	@Override
	public synchronized Collection<String> getHeaderNames() {
		Set<String> names = new LinkedHashSet<>(this.headers.headerNames());
		if (!this.leftToSender) {
			super.getHeaderNames().stream().filter((name) -> !this.headers.containsHeader(name)).forEach(names::add);
		}
		return names;
	}

}
