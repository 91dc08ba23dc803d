package io.apachemod.servlet.internal.request;

import java.util.List;

import jakarta.servlet.AsyncContext;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletRequest;
import org.jspecify.annotations.Nullable;

import org.springframework.http.HttpMethod;

import io.apachemod.request.Request;

/** The request as the application's first filter gets it: as the hooks left it. */
public final class ApplicationRequest extends HeaderOverlayRequest {

	/** Only for a request whose hooks have changed it. */
	private final @Nullable String method;

	private final Request record;

	private final AsyncStarter async;

	public ApplicationRequest(HttpServletRequest request, Request record, List<String> shown, @Nullable String method,
			AsyncStarter async) {
		super(request, record.headersIn(), shown);
		this.record = record;
		this.method = method;
		this.async = async;
	}

	@Override
	public String getMethod() {
		String own = (this.method != null) ? this.method : super.getMethod();
		// The cache may have turned a HEAD into a GET
		return (own.equals("HEAD") && this.record.method().equals(HttpMethod.GET)) ? "GET" : own;
	}

	@Override
	public AsyncContext startAsync() {
		return this.async.start();
	}

	@Override
	public AsyncContext startAsync(ServletRequest request, ServletResponse response) {
		return this.async.start(request, response);
	}

	@Override
	public @Nullable AsyncContext getAsyncContext() {
		// Where a container would refuse, MockMvc has none
		AsyncContext context = super.getAsyncContext();
		return (context != null) ? this.async.wrap(context) : null;
	}

	/** Begins asynchronous processing so that the filters hear of its end. */
	public interface AsyncStarter {

		AsyncContext start();

		AsyncContext start(ServletRequest request, ServletResponse response);

		AsyncContext wrap(AsyncContext context);

	}

}
