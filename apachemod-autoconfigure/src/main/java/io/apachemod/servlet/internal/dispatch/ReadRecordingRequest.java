package io.apachemod.servlet.internal.dispatch;

import java.io.IOException;
import java.security.Principal;
import java.util.Enumeration;
import java.util.Locale;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.AsyncEvent;
import jakarta.servlet.AsyncListener;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

/** A request that reports what is read of it, but for the URL. */
final class ReadRecordingRequest extends HttpServletRequestWrapper {

	private final RequestReadRecorder reads;

	ReadRecordingRequest(HttpServletRequest request, RequestReadRecorder reads) {
		super(request);
		this.reads = reads;
	}

	private void header(String name) {
		this.reads.header(name, (HttpServletRequest) getRequest());
	}

	@Override
	public @Nullable String getHeader(String name) {
		header(name);
		return super.getHeader(name);
	}

	@Override
	public Enumeration<String> getHeaders(String name) {
		header(name);
		return super.getHeaders(name);
	}

	@Override
	public int getIntHeader(String name) {
		header(name);
		return super.getIntHeader(name);
	}

	@Override
	public long getDateHeader(String name) {
		header(name);
		return super.getDateHeader(name);
	}

	@Override
	public @Nullable String getContentType() {
		header(HttpHeaders.CONTENT_TYPE);
		return super.getContentType();
	}

	/** There is no telling which of them is looked for. */
	@Override
	public Cookie @Nullable [] getCookies() {
		header(HttpHeaders.COOKIE);
		return super.getCookies();
	}

	@Override
	public @Nullable String getRequestedSessionId() {
		header(HttpHeaders.COOKIE);
		return super.getRequestedSessionId();
	}

	@Override
	public Enumeration<String> getHeaderNames() {
		this.reads.allHeaders();
		return super.getHeaderNames();
	}

	@Override
	public Locale getLocale() {
		this.reads.locale();
		return super.getLocale();
	}

	@Override
	public Enumeration<Locale> getLocales() {
		this.reads.locale();
		return super.getLocales();
	}

	@Override
	public @Nullable Object getAttribute(String name) {
		Object value = super.getAttribute(name);
		this.reads.attribute(name, value);
		return value;
	}

	@Override
	public void setAttribute(String name, @Nullable Object value) {
		this.reads.attributeSet(name, value);
		super.setAttribute(name, value);
	}

	@Override
	public void removeAttribute(String name) {
		this.reads.attributeRemoved(name);
		super.removeAttribute(name);
	}

	@Override
	public AsyncContext startAsync() {
		return watch(super.startAsync());
	}

	@Override
	public AsyncContext startAsync(ServletRequest request, ServletResponse response) {
		return watch(super.startAsync(request, response));
	}

	private AsyncContext watch(AsyncContext context) {
		context.addListener(new Interruption(this.reads));
		return context;
	}

	@Override
	public String changeSessionId() {
		this.reads.forOneClient();
		return super.changeSessionId();
	}

	@Override
	public @Nullable RequestDispatcher getRequestDispatcher(String path) {
		this.reads.sentOn();
		return super.getRequestDispatcher(path);
	}

	@Override
	public @Nullable HttpSession getSession() {
		return getSession(true);
	}

	@Override
	public @Nullable HttpSession getSession(boolean create) {
		this.reads.session();
		// It may have been ended again by the time that the response is judged
		if (create && super.getSession(false) == null) {
			this.reads.forOneClient();
		}
		return super.getSession(create);
	}

	@Override
	public boolean isRequestedSessionIdValid() {
		this.reads.session();
		return super.isRequestedSessionIdValid();
	}

	@Override
	public @Nullable Principal getUserPrincipal() {
		this.reads.principal();
		return super.getUserPrincipal();
	}

	@Override
	public @Nullable String getRemoteUser() {
		this.reads.principal();
		return super.getRemoteUser();
	}

	@Override
	public @Nullable String getAuthType() {
		this.reads.principal();
		return super.getAuthType();
	}

	@Override
	public boolean isUserInRole(String role) {
		this.reads.principal();
		return super.isUserInRole(role);
	}

	@Override
	public void login(String name, String password) throws ServletException {
		this.reads.forOneClient();
		super.login(name, password);
	}

	@Override
	public boolean authenticate(HttpServletResponse response) throws IOException, ServletException {
		this.reads.forOneClient();
		return super.authenticate(response);
	}

	@Override
	public String getRemoteAddr() {
		this.reads.clientAddress();
		return super.getRemoteAddr();
	}

	@Override
	public String getRemoteHost() {
		this.reads.clientAddress();
		return super.getRemoteHost();
	}

	@Override
	public int getRemotePort() {
		this.reads.incomparable();
		return super.getRemotePort();
	}

	@Override
	public String getLocalAddr() {
		this.reads.incomparable();
		return super.getLocalAddr();
	}

	@Override
	public int getLocalPort() {
		this.reads.incomparable();
		return super.getLocalPort();
	}

	/**
	 * After a time-out or an error, a listener may end half a body as if it were whole.
	 */
	private record Interruption(RequestReadRecorder reads) implements AsyncListener {

		@Override
		public void onTimeout(AsyncEvent event) {
			this.reads.cutShort();
		}

		@Override
		public void onError(AsyncEvent event) {
			this.reads.cutShort();
		}

		@Override
		public void onComplete(AsyncEvent event) {
		}

		@Override
		public void onStartAsync(AsyncEvent event) {
		}

	}

}
