package io.apachemod.servlet.internal.detached;

import java.io.BufferedReader;
import java.io.IOException;
import java.io.StringReader;
import java.net.InetSocketAddress;
import java.security.Principal;
import java.util.Collection;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.ReadListener;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.ServletConnection;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.Cookie;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import jakarta.servlet.http.HttpUpgradeHandler;
import jakarta.servlet.http.Part;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;
import org.springframework.util.ObjectUtils;

import io.apachemod.engine.internal.transport.RequestHead;
import io.apachemod.request.Connection;
import io.apachemod.servlet.internal.container.Container;
import io.apachemod.servlet.internal.container.NativeExchange;

/**
 * Stands where the container's request would. It has no headers, no query and no body, as
 * the wrappers over it take those from the engine.
 */
public final class DetachedRequest implements HttpServletRequest, ServletConnection {

	private static final String CERTIFICATES = "jakarta.servlet.request.X509Certificate";

	private final RequestHead head;

	private final Connection connection;

	private final Container container;

	private final Map<String, Object> attributes = new ConcurrentHashMap<>();

	private final DetachedAsyncContext async;

	private volatile @Nullable HttpServletRequest main;

	/** That of the client, for the background, where its request is gone. */
	private final @Nullable HttpSession session;

	private @Nullable String charset;

	public DetachedRequest(RequestHead head, Connection connection, Container container,
			@Nullable HttpSession session) {
		this.session = session;
		this.head = head;
		this.connection = connection;
		this.container = container;
		this.async = new DetachedAsyncContext(container);
	}

	/**
	 * Makes this ready for a call of the application.
	 * @param main whose session and user a subrequest has; none in the background
	 */
	public void begin(@Nullable HttpServletRequest main) {
		this.main = main;
		this.attributes.clear();
		setAttribute(CERTIFICATES, (main != null) ? main.getAttribute(CERTIFICATES) : null);
	}

	/**
	 * Does what a container does once the first dispatch has returned.
	 * @param thrown what that dispatch has failed with
	 */
	public void runAsync(@Nullable Throwable thrown) throws IOException, ServletException {
		this.async.run(thrown);
	}

	DetachedAsyncContext async() {
		return this.async;
	}

	private <T> @Nullable T ofMain(Function<HttpServletRequest, @Nullable T> read) {
		HttpServletRequest main = this.main;
		return (main != null) ? read.apply(main) : null;
	}

	@Override
	public @Nullable Object getAttribute(String name) {
		return this.attributes.get(name);
	}

	@Override
	public Enumeration<String> getAttributeNames() {
		return Collections.enumeration(List.copyOf(this.attributes.keySet()));
	}

	@Override
	public void setAttribute(String name, @Nullable Object value) {
		this.attributes.compute(name, (same, old) -> value);
	}

	@Override
	public void removeAttribute(String name) {
		this.attributes.remove(name);
	}

	@Override
	public @Nullable HttpSession getSession(boolean create) {
		HttpServletRequest main = this.main;
		Assert.state(main != null || this.session != null || !create,
				"A revalidation in the background has no client to start a session with");
		return (main != null) ? main.getSession(create) : this.session;
	}

	@Override
	public @Nullable HttpSession getSession() {
		return getSession(true);
	}

	@Override
	public String changeSessionId() {
		String id = ofMain(HttpServletRequest::changeSessionId);
		Assert.state(id != null, "The request has no session");
		return id;
	}

	@Override
	public RequestDispatcher getRequestDispatcher(String path) {
		return new DetachedDispatcher(this.container, path);
	}

	@Override
	public AsyncContext startAsync() {
		throw new IllegalStateException("The application's request names itself and its response");
	}

	@Override
	public AsyncContext startAsync(ServletRequest request, ServletResponse response) {
		this.async.begin((HttpServletRequest) request, response);
		return this.async;
	}

	@Override
	public AsyncContext getAsyncContext() {
		Assert.state(isAsyncStarted(), "The request is not asynchronous");
		return this.async;
	}

	@Override
	public ServletInputStream getInputStream() {
		return new ServletInputStream() {

			@Override
			public int read() {
				return -1;
			}

			@Override
			public boolean isFinished() {
				return true;
			}

			@Override
			public boolean isReady() {
				return true;
			}

			@Override
			public void setReadListener(ReadListener listener) {
				DetachedRequest.this.async.callBack(listener::onAllDataRead);
			}

		};
	}

	@Override
	public void setCharacterEncoding(String charset) {
		this.charset = charset;
	}

	@Override
	public boolean authenticate(HttpServletResponse response) throws ServletException {
		throw noLogin();
	}

	@Override
	public void login(String user, String password) throws ServletException {
		throw noLogin();
	}

	@Override
	public void logout() throws ServletException {
		throw noLogin();
	}

	private static ServletException noLogin() {
		return new ServletException("Only a client's own request can log in or out with the container");
	}

	@Override
	public Collection<Part> getParts() throws ServletException {
		throw new ServletException("The request has no body");
	}

	@Override
	public Part getPart(String name) throws ServletException {
		throw new ServletException("The request has no body");
	}

	@Override
	public <T extends HttpUpgradeHandler> T upgrade(Class<T> type) throws ServletException {
		throw new ServletException("The request has no connection of its own");
	}

	private static String addressOf(@Nullable InetSocketAddress address) {
		return (address == null) ? ""
				: address.isUnresolved() ? address.getHostString() : address.getAddress().getHostAddress();
	}

	private static int portOf(@Nullable InetSocketAddress address) {
		return (address != null) ? address.getPort() : 0;
	}

	@Override
	public String getMethod() {
		return this.head.method().name();
	}

	@Override
	public String getProtocol() {
		return this.head.protocol();
	}

	@Override
	public String getScheme() {
		return this.head.scheme();
	}

	@Override
	public boolean isSecure() {
		return getScheme().equals("https");
	}

	@Override
	public String getServerName() {
		return this.head.host();
	}

	@Override
	public int getServerPort() {
		return this.head.port();
	}

	@Override
	public String getContextPath() {
		return this.head.basePath();
	}

	@Override
	public String getRequestURI() {
		return this.head.basePath() + this.head.rawPath();
	}

	@Override
	public StringBuffer getRequestURL() {
		return new StringBuffer(NativeExchange.origin(this) + getRequestURI());
	}

	@Override
	public String getServletPath() {
		return "";
	}

	@Override
	public @Nullable String getPathInfo() {
		return null;
	}

	@Override
	public @Nullable String getPathTranslated() {
		return null;
	}

	@Override
	public @Nullable String getQueryString() {
		return null;
	}

	@Override
	public String getRemoteAddr() {
		return addressOf(this.head.clientAddress());
	}

	@Override
	public String getRemoteHost() {
		return getRemoteAddr();
	}

	@Override
	public int getRemotePort() {
		return portOf(this.head.clientAddress());
	}

	@Override
	public String getLocalAddr() {
		return addressOf(this.connection.localAddress());
	}

	@Override
	public String getLocalName() {
		return getLocalAddr();
	}

	@Override
	public int getLocalPort() {
		return portOf(this.connection.localAddress());
	}

	@Override
	public ServletConnection getServletConnection() {
		return this;
	}

	@Override
	public String getConnectionId() {
		return this.connection.id();
	}

	@Override
	public String getProtocolConnectionId() {
		return "";
	}

	@Override
	public String getRequestId() {
		return ObjectUtils.getIdentityHexString(this);
	}

	@Override
	public String getProtocolRequestId() {
		return "";
	}

	@Override
	public ServletContext getServletContext() {
		return this.container.servletContext();
	}

	@Override
	public DispatcherType getDispatcherType() {
		return DispatcherType.REQUEST;
	}

	@Override
	public boolean isAsyncSupported() {
		return true;
	}

	@Override
	public boolean isAsyncStarted() {
		return this.async.isStarted();
	}

	@Override
	public @Nullable String getAuthType() {
		return ofMain(HttpServletRequest::getAuthType);
	}

	@Override
	public @Nullable String getRemoteUser() {
		return ofMain(HttpServletRequest::getRemoteUser);
	}

	@Override
	public @Nullable Principal getUserPrincipal() {
		return ofMain(HttpServletRequest::getUserPrincipal);
	}

	@Override
	public boolean isUserInRole(String role) {
		return Boolean.TRUE.equals(ofMain((main) -> main.isUserInRole(role)));
	}

	@Override
	public @Nullable String getRequestedSessionId() {
		return (this.main == null && this.session != null) ? this.session.getId()
				: ofMain(HttpServletRequest::getRequestedSessionId);
	}

	@Override
	public boolean isRequestedSessionIdValid() {
		return Objects.requireNonNullElse(ofMain(HttpServletRequest::isRequestedSessionIdValid), this.session != null);
	}

	@Override
	public boolean isRequestedSessionIdFromCookie() {
		return Boolean.TRUE.equals(ofMain(HttpServletRequest::isRequestedSessionIdFromCookie));
	}

	@Override
	public boolean isRequestedSessionIdFromURL() {
		return Boolean.TRUE.equals(ofMain(HttpServletRequest::isRequestedSessionIdFromURL));
	}

	@Override
	public @Nullable String getCharacterEncoding() {
		return this.charset;
	}

	@Override
	public @Nullable String getContentType() {
		return null;
	}

	@Override
	public int getContentLength() {
		return -1;
	}

	@Override
	public long getContentLengthLong() {
		return -1;
	}

	@Override
	public BufferedReader getReader() {
		return new BufferedReader(new StringReader(""));
	}

	@Override
	public @Nullable String getParameter(String name) {
		return null;
	}

	@Override
	public String @Nullable [] getParameterValues(String name) {
		return null;
	}

	@Override
	public Enumeration<String> getParameterNames() {
		return Collections.emptyEnumeration();
	}

	@Override
	public Map<String, String[]> getParameterMap() {
		return Map.of();
	}

	@Override
	public @Nullable String getHeader(String name) {
		return null;
	}

	@Override
	public Enumeration<String> getHeaders(String name) {
		return Collections.emptyEnumeration();
	}

	@Override
	public Enumeration<String> getHeaderNames() {
		return Collections.emptyEnumeration();
	}

	@Override
	public int getIntHeader(String name) {
		return -1;
	}

	@Override
	public long getDateHeader(String name) {
		return -1;
	}

	@Override
	public Cookie @Nullable [] getCookies() {
		return null;
	}

	@Override
	public Locale getLocale() {
		return Locale.getDefault();
	}

	@Override
	public Enumeration<Locale> getLocales() {
		return Collections.enumeration(List.of(getLocale()));
	}

}
