package io.apachemod.servlet.internal.request;

import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import org.jspecify.annotations.Nullable;

import io.apachemod.support.internal.request.ApplicationTarget;

/** A request with the scheme, the host and the port that a front file gives it. */
public final class OriginRequest extends HttpServletRequestWrapper {

	private final ApplicationTarget.Origin origin;

	private final String uri;

	public OriginRequest(HttpServletRequest request, ApplicationTarget target) {
		super(request);
		this.origin = target.origin();
		this.uri = target.rawPath();
	}

	/** The container would name the URL that it has mapped itself. */
	@Override
	public @Nullable Object getAttribute(String name) {
		Object value = super.getAttribute(name);
		return (value != null && name.equals(RequestDispatcher.ERROR_REQUEST_URI)) ? this.uri : value;
	}

	@Override
	public String getScheme() {
		return this.origin.scheme();
	}

	@Override
	public boolean isSecure() {
		return this.origin.scheme().equals("https");
	}

	@Override
	public String getServerName() {
		return this.origin.host();
	}

	@Override
	public int getServerPort() {
		return this.origin.port();
	}

	@Override
	public StringBuffer getRequestURL() {
		return new StringBuffer(this.origin + getRequestURI());
	}

}
