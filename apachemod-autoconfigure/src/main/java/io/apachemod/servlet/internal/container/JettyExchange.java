package io.apachemod.servlet.internal.container;

import java.io.InputStream;
import java.util.Objects;
import java.util.stream.Stream;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.eclipse.jetty.ee11.servlet.ErrorHandler;
import org.eclipse.jetty.ee11.servlet.ServletContextRequest;
import org.eclipse.jetty.http.HttpException;
import org.eclipse.jetty.server.Request;
import org.jspecify.annotations.Nullable;

import io.apachemod.pool.Pool;

/** A request and its response as Jetty has them. */
final class JettyExchange extends NativeExchange {

	/** A chain of causes may be a ring. */
	private static final int MOST_CAUSES = 20;

	private final ServletContextRequest own;

	JettyExchange(HttpServletRequest request, HttpServletResponse response) {
		super(request, response);
		this.own = ServletContextRequest.getServletContextRequest(request);
	}

	@Override
	public void retarget(ServletTarget target) {
		request().setAttribute(ServletContextRequest.MULTIPART_CONFIG_ELEMENT, target.multipart());
	}

	@Override
	public Form form(HttpServletRequest request, InputStream body, Pool pool) {
		return new JettyForm(this.own, request, body, pool);
	}

	@Override
	public boolean endsAtDeclaredLength() {
		return true;
	}

	@Override
	public String redirectLocation(String location, HttpServletRequest from) {
		return resolve(location, from,
				!this.own.getConnectionMetaData().getHttpConfiguration().isRelativeRedirectAllowed());
	}

	@Override
	public int statusOf(Throwable ex) {
		return Stream.iterate(ex, Objects::nonNull, Throwable::getCause)
			.limit(MOST_CAUSES)
			.filter(HttpException.class::isInstance)
			.map((refusal) -> ((HttpException) refusal).getCode())
			.findFirst()
			.orElse(super.statusOf(ex));
	}

	@Override
	public boolean hasErrorPage(int status, @Nullable Throwable ex) {
		return this.own.getServletContextHandler().getErrorHandler() instanceof ErrorHandler.ErrorPageMapper pages
				&& pages.getErrorPage(status, ex) != null;
	}

	@Override
	public void abort() {
		this.own.getServletChannel().abort(new Request.Handler.AbortException("The response was broken off"));
	}

	@Override
	public void onEnd(Runnable action) {
		Request.addCompletionListener(this.own, (failure) -> action.run());
	}

}
