package io.apachemod.servlet.internal.request;

import java.util.Enumeration;
import java.util.function.BooleanSupplier;

import jakarta.servlet.ServletContext;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpSession;
import org.jspecify.annotations.Nullable;

import org.springframework.util.Assert;

/**
 * A request for a URL that the client has not asked for. Where Spring Security refuses
 * it, it must not save it as the place to go after a login.
 */
public final class UnsavedRequest extends HttpServletRequestWrapper {

	private static final String SAVED_REQUEST = "SPRING_SECURITY_SAVED_REQUEST";

	private final BooleanSupplier tooLateForSession;

	public UnsavedRequest(HttpServletRequest request, BooleanSupplier tooLateForSession) {
		super(request);
		this.tooLateForSession = tooLateForSession;
	}

	@Override
	public @Nullable HttpSession getSession() {
		return getSession(true);
	}

	@Override
	public @Nullable HttpSession getSession(boolean create) {
		HttpSession session = super.getSession(create && !this.tooLateForSession.getAsBoolean());
		return (session != null || create) ? new Session(session) : null;
	}

	/**
	 * @param session {@code null} for one that could not be started, which fails when it
	 * is really used
	 */
	private record Session(@Nullable HttpSession session) implements HttpSession {

		private HttpSession real() {
			Assert.state(this.session != null, "A subrequest cannot start a session once its page has begun to leave");
			return this.session;
		}

		@Override
		public @Nullable Object getAttribute(String name) {
			return SAVED_REQUEST.equals(name) ? null : real().getAttribute(name);
		}

		@Override
		public void setAttribute(String name, @Nullable Object value) {
			if (!SAVED_REQUEST.equals(name)) {
				real().setAttribute(name, value);
			}
		}

		@Override
		public void removeAttribute(String name) {
			if (!SAVED_REQUEST.equals(name)) {
				real().removeAttribute(name);
			}
		}

		@Override
		public Enumeration<String> getAttributeNames() {
			return real().getAttributeNames();
		}

		@Override
		public String getId() {
			return real().getId();
		}

		@Override
		public long getCreationTime() {
			return real().getCreationTime();
		}

		@Override
		public long getLastAccessedTime() {
			return real().getLastAccessedTime();
		}

		@Override
		public ServletContext getServletContext() {
			return real().getServletContext();
		}

		@Override
		public int getMaxInactiveInterval() {
			return real().getMaxInactiveInterval();
		}

		@Override
		public void setMaxInactiveInterval(int seconds) {
			real().setMaxInactiveInterval(seconds);
		}

		@Override
		public void invalidate() {
			real().invalidate();
		}

		@Override
		public boolean isNew() {
			return real().isNew();
		}

	}

}
