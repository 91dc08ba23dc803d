package io.apachemod.servlet.internal.request;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;

import io.apachemod.support.internal.request.ApplicationTarget;

/** A request with the scheme, the host and the port that a front file gives it. */
public final class OriginRequest extends HttpServletRequestWrapper {

	private final ApplicationTarget.Origin origin;

	public OriginRequest(HttpServletRequest request, ApplicationTarget.Origin origin) {
		super(request);
		this.origin = origin;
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
