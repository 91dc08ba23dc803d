package io.apachemod.servlet.internal.request;

import java.nio.charset.StandardCharsets;
import java.util.Objects;

import jakarta.servlet.DispatcherType;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServletMapping;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import org.jspecify.annotations.Nullable;

import org.springframework.util.StringUtils;
import org.springframework.web.util.UriUtils;

import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.container.ServletTarget;

/** A request on its way to another path than the container has mapped. */
public final class DispatchedRequest extends HttpServletRequestWrapper {

	private final String uri;

	private final ServletTarget target;

	private final DispatcherType type;

	/**
	 * @param rawPath below the context path, encoded
	 */
	public DispatchedRequest(HttpServletRequest request, String rawPath, ServletTarget target, DispatcherType type) {
		super(request);
		this.uri = request.getContextPath() + rawPath;
		this.target = target;
		this.type = type;
	}

	/** Returns an encoded path as a container maps it. */
	public static String decode(String rawPath) {
		String plain = UriUtils.decode(rawPath.replaceAll(";[^/]*", ""), StandardCharsets.UTF_8);
		return StringUtils.cleanPath(plain.replaceAll("/{2,}", "/"));
	}

	@Override
	public DispatcherType getDispatcherType() {
		return this.type;
	}

	@Override
	public String getRequestURI() {
		return this.uri;
	}

	@Override
	public StringBuffer getRequestURL() {
		return new StringBuffer(NativeExchange.origin(this) + this.uri);
	}

	@Override
	public String getServletPath() {
		return this.target.servletPath();
	}

	@Override
	public @Nullable String getPathInfo() {
		return this.target.pathInfo();
	}

	@Override
	public @Nullable String getPathTranslated() {
		String info = getPathInfo();
		return (info != null) ? getServletContext().getRealPath(info) : null;
	}

	@Override
	public HttpServletMapping getHttpServletMapping() {
		return Objects.requireNonNullElseGet(this.target.mapping(), super::getHttpServletMapping);
	}

	/** Spring's filters take a request with these for an error dispatch, and skip it. */
	@Override
	public @Nullable Object getAttribute(String name) {
		return (this.type == DispatcherType.REQUEST && name.startsWith("jakarta.servlet.error.")) ? null
				: super.getAttribute(name);
	}

	@Override
	public RequestDispatcher getRequestDispatcher(String path) {
		return super.getRequestDispatcher(path.startsWith("/") ? path
				: StringUtils.applyRelativePath(this.uri.substring(getContextPath().length()), path));
	}

}
