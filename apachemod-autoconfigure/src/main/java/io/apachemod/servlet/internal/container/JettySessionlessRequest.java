package io.apachemod.servlet.internal.container;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpSession;
import org.eclipse.jetty.ee11.servlet.ServletContextRequest;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.session.ManagedSession;
import org.eclipse.jetty.session.SessionManager;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/** A request that names no session, though Jetty has read one from it for good. */
final class JettySessionlessRequest extends HttpServletRequestWrapper {

	private final ServletContextRequest own;

	JettySessionlessRequest(HttpServletRequest request, ServletContextRequest own) {
		super(request);
		this.own = own;
		ManagedSession session = own.getManagedSession();
		if (session != null && session == own.getRequestedSession().session()) {
			own.setManagedSession(null);
			own.getSessionManager().complete(session);
		}
	}

	@Override
	public HttpSession getSession() {
		return getSession(true);
	}

	@Override
	public HttpSession getSession(boolean create) {
		if (create && super.getSession(false) == null) {
			// Jetty would give it the id that was asked for
			Assert.state(!this.own.getServletChannel().isCommitted(), "The response has been committed");
			SessionManager manager = this.own.getSessionManager();
			manager.newSession(this.own, null, this.own::setManagedSession);
			Response.putCookie(this.own.getServletChannel().getResponse(),
					manager.getSessionCookie(this.own.getManagedSession(), isSecure()));
		}
		return super.getSession(create);
	}

	@Override
	public @Nullable String getRequestedSessionId() {
		return null;
	}

	@Override
	public boolean isRequestedSessionIdValid() {
		return false;
	}

	@Override
	public boolean isRequestedSessionIdFromCookie() {
		return false;
	}

}
