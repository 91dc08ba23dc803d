package io.apachemod.servlet.internal.container;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import org.jspecify.annotations.Nullable;

import org.springframework.mock.web.MockHttpServletResponse;
import org.springframework.web.util.WebUtils;

/** A request and its response as MockMvc has them. */
final class MockExchange extends NativeExchange {

	private volatile boolean errorSent;

	private volatile Runnable onEnd = () -> {
	};

	MockExchange(HttpServletRequest request, HttpServletResponse response) {
		super(request, response);
	}

	/** A test expects the reason of {@code sendError}, and an exception, as they are. */
	@Override
	public boolean hasErrorPage(int status, @Nullable Throwable ex) {
		this.errorSent = ex == null;
		return true;
	}

	@Override
	public boolean hasThreadPool() {
		return false;
	}

	/** Tells, once, whether an error page is due, and opens the response for it. */
	boolean takeSentError() {
		MockHttpServletResponse mock = WebUtils.getNativeResponse(response(), MockHttpServletResponse.class);
		if (!this.errorSent || mock == null) {
			return false;
		}
		this.errorSent = false;
		mock.setCommitted(false);
		return true;
	}

	@Override
	public void onEnd(Runnable action) {
		this.onEnd = action;
		if (request().isAsyncStarted()) {
			super.onEnd(action);
		}
	}

	void end() {
		this.onEnd.run();
	}

}
