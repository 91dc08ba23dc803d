package io.apachemod.servlet.internal;

import java.io.IOException;
import java.util.Collections;

import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpHeaders;

import io.apachemod.engine.internal.DeferredCycle;
import io.apachemod.engine.internal.transport.ConnectionState;
import io.apachemod.servlet.internal.container.NativeExchange;
import io.apachemod.servlet.internal.request.DeferredRequest;
import io.apachemod.servlet.internal.response.DeferredResponse;

/**
 * The first dispatch of a GET that no phase can affect. The application runs at once, and
 * the cycle begins in the midst of it, when something first needs it. A whole body that
 * no filter would change never does.
 */
final class DeferredCall implements DeferredRequest.Owner, DeferredResponse.Owner {

	private final ServletApplication application;

	private final NativeExchange server;

	private final DeferredCycle cycle;

	private final DeferredRequest request;

	private final DeferredResponse response;

	/** As the web filters have wrapped them, once they have reached the inner stage. */
	private @Nullable HttpServletRequest innerRequest;

	private @Nullable HttpServletResponse innerResponse;

	private @Nullable ClientTransport transport;

	private boolean tooLate;

	private DeferredCall(ServletApplication application, NativeExchange server, DeferredCycle cycle) {
		this.application = application;
		this.server = server;
		this.cycle = cycle;
		this.request = new DeferredRequest(server.request(), this);
		this.response = new DeferredResponse(server.response(), this);
	}

	/**
	 * Returns {@code null} for a request whose cycle must begin before the application.
	 */
	static @Nullable DeferredCall ifPossible(ServletApplication application, NativeExchange server) {
		HttpServletRequest request = server.request();
		// In the midst of the chain, that filter would not run a second time for us
		if (application.forwardedHeaders() != null || server.mayBeUpgraded() || !request.getMethod().equals("GET")) {
			return null;
		}
		DeferredCycle cycle = application.engine()
			.defer((name) -> (request.getHeader(name) != null)
					? String.join(", ", Collections.list(request.getHeaders(name))) : null);
		return (cycle != null) ? new DeferredCall(application, server, cycle) : null;
	}

	static @Nullable DeferredCall of(ServletRequest request) {
		return (DeferredCall) request.getAttribute(DeferredRequest.OWNER);
	}

	void serve(FilterChain chain) throws IOException, ServletException {
		Throwable thrown = null;
		try (this.cycle) {
			try {
				chain.doFilter(this.request, this.response);
			}
			catch (Throwable ex) {
				if (begin() == null) {
					throw ex;
				}
				thrown = ex;
			}
			begin();
		}
		if (this.transport != null) {
			this.transport.afterJoinedDispatch(thrown);
		}
	}

	/** Tells whether the inner stage has nothing to do for now. */
	boolean passesInnerStage(HttpServletRequest request, HttpServletResponse response) {
		this.innerRequest = request;
		this.innerResponse = response;
		return this.transport == null;
	}

	@Override
	public boolean passesWhole(int length) {
		HttpServletResponse own = this.server.response();
		if (length == 0 || length != this.server.declaredLength() || own.getStatus() != HttpServletResponse.SC_OK
				|| own.getTrailerFields() != null) {
			return false;
		}
		String vary = this.cycle.varyOfUnfiltered(this::responseHeader, length);
		if (vary == null) {
			return false;
		}
		if (!vary.isEmpty()) {
			own.setHeader(HttpHeaders.VARY, vary);
		}
		ConnectionState connection = this.server.connection();
		if (connection != null) {
			connection.countRequest();
		}
		this.tooLate = true;
		return true;
	}

	private @Nullable String responseHeader(String name) {
		HttpServletResponse own = this.server.response();
		return name.equals(HttpHeaders.CONTENT_TYPE) ? own.getContentType()
				: own.containsHeader(name) ? String.join(", ", own.getHeaders(name)) : null;
	}

	@Override
	public void needsFilters() {
		begin();
	}

	@Override
	public @Nullable ApplicationCall begin() {
		if (this.transport == null && !this.tooLate) {
			// Also if this fails
			this.tooLate = true;
			ClientTransport transport = new ClientTransport(this.application, this.server,
					ClientRequest.of(this.server, this.server.request(), false), null);
			ApplicationCall call = transport.join(this.cycle, this.request, this.response);
			this.transport = transport;
			if (this.innerRequest != null && this.innerResponse != null) {
				InnerStage.catchUp(transport, call, this.innerRequest, this.innerResponse);
			}
			this.response.continueIn(call.response());
		}
		return (this.transport != null) ? this.transport.call() : null;
	}

}
