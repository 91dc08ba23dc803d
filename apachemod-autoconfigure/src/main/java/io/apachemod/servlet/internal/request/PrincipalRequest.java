package io.apachemod.servlet.internal.request;

import java.security.Principal;
import java.util.Objects;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import org.jspecify.annotations.Nullable;

/** Makes the user that check_user_id found the principal, unless there is another. */
public final class PrincipalRequest extends HttpServletRequestWrapper {

	private final Principal user;

	private PrincipalRequest(HttpServletRequest request, String user) {
		super(request);
		this.user = new User(user);
	}

	public static HttpServletRequest over(HttpServletRequest request, @Nullable String user) {
		return (user != null) ? new PrincipalRequest(request, user) : request;
	}

	@Override
	public Principal getUserPrincipal() {
		return Objects.requireNonNullElse(super.getUserPrincipal(), this.user);
	}

	@Override
	public String getRemoteUser() {
		return Objects.requireNonNullElse(super.getRemoteUser(), this.user.getName());
	}

	private record User(String name) implements Principal {

		@Override
		public String getName() {
			return this.name;
		}

	}

}
