package io.apachemod.servlet.internal.request;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import org.jspecify.annotations.Nullable;

/** The container's request, while its cycle has not begun and may never have to. */
public final class DeferredRequest extends HttpServletRequestWrapper {

	public static final String OWNER = DeferredRequest.class.getName();

	private final Owner owner;

	public DeferredRequest(HttpServletRequest request, Owner owner) {
		super(request);
		this.owner = owner;
	}

	/** That costs less than an attribute of the container's. */
	@Override
	public @Nullable Object getAttribute(String name) {
		return OWNER.equals(name) ? this.owner : super.getAttribute(name);
	}

	/** Tomcat does this for a forward or an include. */
	@Override
	public void setRequest(ServletRequest request) {
		this.owner.begin();
		super.setRequest(request);
	}

	@Override
	public AsyncContext startAsync() {
		ApplicationRequest.AsyncStarter async = this.owner.begin();
		return (async != null) ? async.start() : super.startAsync();
	}

	@Override
	public AsyncContext startAsync(ServletRequest request, ServletResponse response) {
		ApplicationRequest.AsyncStarter async = this.owner.begin();
		return (async != null) ? async.start(request, response) : super.startAsync(request, response);
	}

	@Override
	public AsyncContext getAsyncContext() {
		AsyncContext context = super.getAsyncContext();
		ApplicationRequest.AsyncStarter async = this.owner.begin();
		return (async != null) ? async.wrap(context) : context;
	}

	/** The call of the application that a request belongs to. */
	public interface Owner {

		/**
		 * Begins the cycle, unless it has begun.
		 * @return {@code null} if the response has left without one
		 */
		ApplicationRequest.@Nullable AsyncStarter begin();

	}

}
